package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.RoutedPointMapper;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.Journal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The durable state of one partition's groups. It is a single store, and so a single changelog, with a letter before
 * each key:
 *
 * <pre>
 * G group             the group's state
 * F group             the state of its forecasts
 * S number            a series' header
 * C number, chunk     32 steps of that series
 * B number, block     48 buckets of its seasonal history
 * N number, topic     its {@link DailyFitStore}
 * D number            the state of its anomaly detector
 * H number            the replica that it is taken from
 * R number, time, ... a recent reading of that series, if it is a counter or a delta
 * E sequence, group   a point that came before its group's interval was known
 * J number            a page of the {@link Journal}, through which G, C, D, H and the alerts' states are written
 * V, P, I, K          derived series, which have a store of their own in this one
 * A                   the series' alerts and charts, likewise
 * </pre>
 */
public final class GroupStore {
    private static final byte GROUP = 'G';
    private static final byte FORECAST = 'F';
    private static final byte SERIES = 'S';
    private static final byte CHUNK = 'C';
    private static final byte BLOCK = 'B';
    private static final byte NOTE = 'N';
    private static final byte DETECTOR = 'D';
    private static final byte ELECTION = 'H';
    private static final byte READING = 'R';
    private static final byte EARLY = 'E';
    private static final byte JOURNAL = 'J';

    /** Starting a scan of RocksDB costs about as much as looking up this many keys. */
    private static final int SHORTEST_RUN = 8;

    /** A queue may be long, and any points with replica labels are its oldest. */
    private static final int EARLY_POINTS_LISTED = 16;

    /** A group with its series. */
    public record StoredGroup(GroupState state, List<StoredSeries> members) {}

    private final ByteStore store;
    private final Journal journal;
    private long nextSeriesNumber;

    public GroupStore(ByteStore store) {
        this.store = store;
        this.journal = new Journal(store, JOURNAL);
    }

    public Journal journal() {
        return journal;
    }

    /** For the derived series and the alerts, which keep their own keys in it. */
    public ByteStore bytes() {
        return store;
    }

    /** If a record of the changelog is a series' header, gives its group and its name. */
    public static void readHeader(byte[] key, byte @Nullable [] value, BiConsumer<String, SeriesId> action) {
        if (key[0] == SERIES && value != null) {
            SeriesHeader header = SeriesHeaderMapper.fromBytes(value);
            action.accept(header.group, header.id);
        }
    }

    /** Lists the groups, and loads none. To be called once, before anything else. */
    public Map<String, GroupListing> list(ReplicaLabels labels) {
        Map<String, GroupListing> groups = new LinkedHashMap<>();
        Consumer<String> listGroup = group -> {
            // The journal may have a newer state, or have deleted it just now.
            byte[] bytes = groups.containsKey(group) ? null : journal.get(key(GROUP, group));
            if (bytes != null) {
                GroupState state = GroupStateMapper.fromBytes(bytes);
                groups.put(
                        group,
                        new GroupListing(
                                state,
                                LongStream.range(state.firstEarly(), state.endEarly())
                                        .limit(EARLY_POINTS_LISTED)
                                        .anyMatch(sequence -> labels.areOn(
                                                getEarly(group, sequence).series()))));
            }
        };
        scan(
                GROUP,
                (key, value) ->
                        listGroup.accept(StandardCharsets.UTF_8.decode(key).toString()));
        List<byte[]> held = new ArrayList<>();
        journal.forEachHeld((key, value) -> held.add(key));
        held.stream()
                .filter(key -> key[0] == GROUP)
                .forEach(key -> listGroup.accept(
                        StandardCharsets.UTF_8.decode(afterKind(key)).toString()));
        scan(SERIES, (key, value) -> {
            long number = key.getLong();
            nextSeriesNumber = Math.max(nextSeriesNumber, number + 1);
            SeriesHeader header = SeriesHeaderMapper.fromBytes(value);
            GroupListing group = groups.get(header.group);
            if (group == null) {
                new StoredSeries(this, number, header).clear();
            } else {
                group.add(number, header.id.key().length(), labels.areOn(header.id));
            }
        });
        return groups;
    }

    /** Reads a group and its series, but none of their history. */
    public StoredGroup load(String group, GroupListing listing) {
        List<StoredSeries> members = new ArrayList<>();
        for (long number : listing.numbers()) {
            byte[] header = store.get(key(SERIES, "", number));
            if (header != null) {
                members.add(new StoredSeries(this, number, SeriesHeaderMapper.fromBytes(header)));
            }
        }
        return new StoredGroup(state(group), members);
    }

    /** For a group that is not loaded. The point waits with its early ones, unless those are {@code most} already. */
    public boolean queue(String group, RoutedPoint point, long most, long nowMillis) {
        GroupState state = state(group);
        if (state.endEarly() - state.firstEarly() >= most) {
            return false;
        }
        putEarly(group, state.endEarly(), point);
        putGroup(
                group,
                new GroupState(state.interval(), state.clock(), nowMillis, state.firstEarly(), state.endEarly() + 1));
        return true;
    }

    private GroupState state(String group) {
        return GroupStateMapper.fromBytes(Objects.requireNonNull(journal.get(key(GROUP, group))));
    }

    public void putGroup(String group, GroupState state) {
        journal.put(key(GROUP, group), GroupStateMapper.toBytes(state));
    }

    public void deleteGroup(String group, StoredGroup stored) {
        stored.members().forEach(StoredSeries::clear);
        for (long sequence = stored.state().firstEarly();
                sequence < stored.state().endEarly();
                sequence++) {
            deleteEarly(group, sequence);
        }
        store.put(key(FORECAST, group), null);
        journal.delete(key(GROUP, group));
    }

    /** As bytes, since steps know nothing of forecasts. It is deleted with its group. */
    public void putForecastState(String group, byte[] state) {
        store.put(key(FORECAST, group), state);
    }

    public byte @Nullable [] getForecastState(String group) {
        return store.get(key(FORECAST, group));
    }

    /** The series is stored once it has a point. */
    public StoredSeries newSeries(String group, SeriesId id, Kind kind) {
        return new StoredSeries(this, nextSeriesNumber++, new SeriesHeader(group, id, kind));
    }

    void putEarly(String group, long sequence, RoutedPoint point) {
        store.put(key(EARLY, group, sequence), RoutedPointMapper.toBytes(point));
    }

    RoutedPoint getEarly(String group, long sequence) {
        return RoutedPointMapper.fromBytes(Objects.requireNonNull(store.get(key(EARLY, group, sequence))));
    }

    void deleteEarly(String group, long sequence) {
        store.put(key(EARLY, group, sequence), null);
    }

    ReadingLog readings(long series) {
        return new ReadingLog(store, key(READING, "", series));
    }

    void putSeries(long number, @Nullable SeriesHeader header) {
        store.put(key(SERIES, "", number), header == null ? null : SeriesHeaderMapper.toBytes(header));
        if (header == null) {
            journal.delete(key(DETECTOR, "", number));
            if (getElection(number) != null) {
                journal.delete(key(ELECTION, "", number));
            }
        }
    }

    void putElection(long series, Election election) {
        journal.put(key(ELECTION, "", series), election.toBytes());
    }

    @Nullable
    Election getElection(long series) {
        byte[] bytes = journal.get(key(ELECTION, "", series));
        return bytes == null ? null : Election.fromBytes(bytes);
    }

    void putDetectorState(long series, byte @Nullable [] state) {
        if (state == null) {
            journal.delete(key(DETECTOR, "", series));
        } else {
            journal.put(key(DETECTOR, "", series), state);
        }
    }

    byte @Nullable [] getDetectorState(long series) {
        return journal.get(key(DETECTOR, "", series));
    }

    void putChunk(long series, long index, Chunk chunk) {
        journal.put(key(CHUNK, "", series, index), chunk.bytes());
    }

    /** For a chunk that will not change again soon, which the journal would only hold in memory. */
    void replaceChunk(long series, long index, Chunk chunk) {
        deleteChunk(series, index);
        store.put(key(CHUNK, "", series, index), chunk.bytes());
    }

    Chunk getChunk(long series, long index) {
        return new Chunk(Objects.requireNonNull(journal.get(key(CHUNK, "", series, index))));
    }

    /** Gives the chunks from one index to another, more cheaply than {@link #getChunk} if they are many. */
    LongFunction<Chunk> chunks(long series, long first, long last) {
        LongFunction<byte @Nullable []> stored = run(CHUNK, series, first, last);
        return stored == null
                ? index -> getChunk(series, index)
                : index -> new Chunk(
                        Objects.requireNonNull(journal.newest(key(CHUNK, "", series, index), stored.apply(index))));
    }

    void putBlock(long series, long index, byte @Nullable [] block) {
        store.put(key(BLOCK, "", series, index), block);
    }

    void putNote(long series, int place, byte @Nullable [] note) {
        store.put(key(NOTE, "", series, place), note);
    }

    byte @Nullable [] getNote(long series, int place) {
        return store.get(key(NOTE, "", series, place));
    }

    byte[] getBlock(long series, long index) {
        return Objects.requireNonNull(store.get(key(BLOCK, "", series, index)));
    }

    /** The same as {@link #chunks}, for blocks. */
    LongFunction<byte[]> blocks(long series, long first, long last) {
        LongFunction<byte @Nullable []> stored = run(BLOCK, series, first, last);
        return stored == null ? index -> getBlock(series, index) : index -> Objects.requireNonNull(stored.apply(index));
    }

    void deleteChunk(long series, long index) {
        journal.delete(key(CHUNK, "", series, index));
    }

    /**
     * Reads a run of keys in one pass. Null if it is too short to gain by that, or is before 1970, where keys are out
     * of order.
     */
    private @Nullable LongFunction<byte @Nullable []> run(byte kind, long series, long first, long last) {
        if (first < 0 || last < first + SHORTEST_RUN) {
            return null;
        }
        Map<Long, byte[]> byIndex = new HashMap<>();
        store.scan(
                key(kind, "", series, first),
                key(kind, "", series, last),
                entry -> byIndex.put(ByteBuffer.wrap(entry.key()).getLong(1 + Long.BYTES), entry.value()));
        return byIndex::get;
    }

    private void scan(byte kind, BiConsumer<ByteBuffer, byte[]> action) {
        store.scan(
                key(kind, ""),
                key((byte) (kind + 1), ""),
                entry -> action.accept(afterKind(entry.key()), entry.value()));
    }

    private static ByteBuffer afterKind(byte[] key) {
        return ByteBuffer.wrap(key).position(1);
    }

    private static byte[] key(byte kind, String name, long... numbers) {
        byte[] text = name.getBytes(StandardCharsets.UTF_8);
        ByteBuffer key = ByteBuffer.allocate(1 + numbers.length * Long.BYTES + text.length)
                .put(kind);
        for (long number : numbers) {
            key.putLong(number);
        }
        return key.put(text).array();
    }
}
