package io.totostreams.pipeline.internal.derived;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one derived series in its partition's store. Nothing of its inputs stays on the heap between two steps.
 *
 * <pre>
 * V number                        its {@link DerivedState}
 * P number, time, reading, input  a reading that waits for its step to close
 * I number, input                 an {@link InputTrail}
 * K number, step, input           the value that an input has stated for a step, if it may restate it
 * </pre>
 */
record DerivedStore(ByteStore store, long number) {
    private static final byte STATE = 'V';
    private static final byte PENDING = 'P';
    private static final byte INPUT = 'I';
    private static final byte STATED = 'K';
    private static final StoredFormat STATED_FORMAT = new StoredFormat("stated input of a derived series", 1);
    private static final StoredFormat PENDING_FORMAT = new StoredFormat("reading of a derived series", 2);
    private static final int PREFIX_BYTES = 1 + Long.BYTES;

    /** {@code arrivedMillis} is by the wall clock. */
    record Pending(String input, int replica, Reading reading, boolean isDelta, long arrivedMillis) {
        /** For one that was stored before its labels counted as a replica's. */
        Pending without(ReplicaLabels labels) {
            return InputName.hasAny(input, labels)
                    ? new Pending(
                            InputName.without(input, labels),
                            labels.replicaOf(InputName.series(input)),
                            reading,
                            isDelta,
                            arrivedMillis)
                    : this;
        }
    }

    static void forEach(ByteStore store, BiConsumer<DerivedStore, DerivedState> action) {
        store.scan(
                new byte[] {STATE},
                new byte[] {STATE + 1},
                entry -> action.accept(
                        new DerivedStore(store, ByteBuffer.wrap(entry.key()).getLong(1)),
                        DerivedState.fromBytes(entry.value())));
    }

    void putState(DerivedState state) {
        store.put(key(STATE, 0).array(), state.toBytes());
    }

    /**
     * It is filed under {@code dueMillis}, which for a late reading is later than its own time. A repeat has the same
     * key.
     */
    void putPending(long dueMillis, Pending pending) {
        Reading reading = pending.reading();
        byte[] input = pending.input().getBytes(UTF_8);
        // Signs are flipped so that the bytes sort as the numbers do.
        byte[] key = key(PENDING, 3 * Long.BYTES + Integer.BYTES + input.length)
                .putLong(dueMillis ^ Long.MIN_VALUE)
                .putLong(reading.epochMillis() ^ Long.MIN_VALUE)
                .putInt(reading.serial() ^ Integer.MIN_VALUE)
                .putDouble(reading.value())
                .put(input)
                .array();
        store.put(
                key,
                PENDING_FORMAT
                        .writer()
                        .putLong(reading.startMillis())
                        .putBoolean(pending.isDelta())
                        .putLong(pending.arrivedMillis())
                        .putInt(pending.replica())
                        .toBytes());
    }

    /** Visits the readings of a range in time order, and returns what deletes them. */
    Runnable readPending(long fromMillis, long toMillis, Consumer<Pending> action) {
        List<byte[]> keys = new ArrayList<>();
        store.scan(pendingBound(fromMillis), pendingBound(toMillis), entry -> {
            ByteBuffer key = ByteBuffer.wrap(entry.key()).position(PREFIX_BYTES + Long.BYTES);
            ByteReader in = PENDING_FORMAT.currentReader(ReleasedValues.pendingReading(entry.value()));
            Reading reading = new Reading(
                    key.getLong() ^ Long.MIN_VALUE, key.getInt() ^ Integer.MIN_VALUE, key.getDouble(), in.getLong());
            boolean isDelta = in.getBoolean();
            long arrivedMillis = in.getLong();
            int replica = in.getInt();
            action.accept(new Pending(UTF_8.decode(key).toString(), replica, reading, isDelta, arrivedMillis));
            keys.add(entry.key());
        });
        return () -> keys.forEach(key -> store.put(key, null));
    }

    /** The largest long if none waits from this time on. */
    long firstPendingMillis(long fromMillis) {
        return dueMillis(store.first(pendingBound(fromMillis), pendingBound(Long.MAX_VALUE)), Long.MAX_VALUE);
    }

    /** The least long if none waits from this time on. */
    long lastPendingMillis(long fromMillis) {
        return dueMillis(store.last(pendingBound(fromMillis), pendingBound(Long.MAX_VALUE)), Long.MIN_VALUE);
    }

    /** By their {@link InputName names}. */
    SortedMap<String, InputTrail> trails() {
        SortedMap<String, InputTrail> trails = new TreeMap<>();
        scanAll(INPUT, entry -> {
            String input = new String(entry.key(), PREFIX_BYTES, entry.key().length - PREFIX_BYTES, UTF_8);
            trails.put(input, InputTrailMapper.fromBytes(InputName.series(input), entry.value()));
        });
        return trails;
    }

    void putTrail(String input, @Nullable InputTrail trail) {
        byte[] name = input.getBytes(UTF_8);
        store.put(key(INPUT, name.length).put(name).array(), trail == null ? null : InputTrailMapper.toBytes(trail));
    }

    void putStated(long step, String input, double value) {
        byte[] name = input.getBytes(UTF_8);
        store.put(
                statedKey(step, name.length).put(name).array(),
                STATED_FORMAT.writer().putDouble(value).toBytes());
    }

    /** By their inputs' {@link InputName names}. */
    Map<String, Double> stated(long step) {
        int from = PREFIX_BYTES + Long.BYTES;
        Map<String, Double> values = new TreeMap<>();
        store.scan(
                statedKey(step, 0).array(),
                statedKey(step + 1, 0).array(),
                entry -> values.put(
                        new String(entry.key(), from, entry.key().length - from, UTF_8),
                        STATED_FORMAT.reader(entry.value()).getDouble()));
        return values;
    }

    void forgetStatedBefore(long step) {
        store.scan(key(STATED, 0).array(), statedKey(step, 0).array(), entry -> store.put(entry.key(), null));
    }

    void delete() {
        for (byte kind : new byte[] {PENDING, INPUT, STATED}) {
            scanAll(kind, entry -> store.put(entry.key(), null));
        }
        store.put(key(STATE, 0).array(), null);
    }

    private void scanAll(byte kind, Consumer<ByteStore.Entry> action) {
        store.scan(
                key(kind, 0).array(),
                new DerivedStore(store, number + 1).key(kind, 0).array(),
                action);
    }

    private static long dueMillis(ByteStore.@Nullable Entry entry, long ifNone) {
        return entry == null ? ifNone : ByteBuffer.wrap(entry.key()).getLong(PREFIX_BYTES) ^ Long.MIN_VALUE;
    }

    private ByteBuffer statedKey(long step, int moreBytes) {
        return key(STATED, Long.BYTES + moreBytes).putLong(step ^ Long.MIN_VALUE);
    }

    /** Sorts before every reading of its millisecond. */
    private byte[] pendingBound(long millis) {
        return key(PENDING, Long.BYTES).putLong(millis ^ Long.MIN_VALUE).array();
    }

    private ByteBuffer key(byte kind, int moreBytes) {
        return ByteBuffer.allocate(PREFIX_BYTES + moreBytes).put(kind).putLong(number);
    }
}
