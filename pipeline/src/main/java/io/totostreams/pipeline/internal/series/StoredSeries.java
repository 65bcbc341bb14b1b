package io.totostreams.pipeline.internal.series;

import static io.totostreams.pipeline.internal.series.Chunk.indexOf;
import static io.totostreams.pipeline.internal.series.Chunk.slotOf;
import static io.totostreams.pipeline.internal.series.Chunk.startOf;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Aggregation.Partial;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One series' raw history in the state store. Every change is written through at once. */
public final class StoredSeries implements BucketedHistory {
    private final GroupStore store;
    private final long number;
    private final SeriesHeader header;
    private final ChunkRanges chunks;
    private final BucketArchive archive;
    private final DailyFitStore notes;
    /** Null for a gauge. */
    private final @Nullable ReadingLog readings;

    // Nearly every access is to the chunk that was written last.
    private long recentIndex = ChunkRanges.NONE_BELOW;
    private Chunk recent = Chunk.EMPTY;

    StoredSeries(GroupStore store, long number, SeriesHeader header) {
        this.store = store;
        this.number = number;
        header.intern();
        this.header = header;
        this.chunks = header.chunks;
        this.readings = header.kind == Kind.GAUGE ? null : store.readings(number);
        this.archive = new BucketArchive(store, number, header);
        this.notes = new DailyFitStore(store, number);
    }

    public SeriesId id() {
        return header.id;
    }

    public Kind kind() {
        return header.kind;
    }

    /** Null while the series keeps up with its group. */
    public @Nullable Lag lag() {
        return header.lag;
    }

    void setLag(@Nullable Lag changed) {
        if (!Objects.equals(header.lag, changed)) {
            header.lag = changed;
            save();
        }
    }

    /** What its collector declared, or empty. */
    String unit() {
        return header.unit;
    }

    void setUnit(String declared) {
        header.unit = declared;
        save();
    }

    SeriesKeyOwners keyOwners() {
        return header.keyOwners;
    }

    void setKeyOwners(SeriesKeyOwners changed) {
        header.keyOwners = changed;
        save();
    }

    SenderNotes sender() {
        return header.sender;
    }

    void setSender(SenderNotes changed) {
        if (!changed.equals(header.sender)) {
            header.sender = changed;
            save();
        }
    }

    long number() {
        return number;
    }

    /** As bytes, since steps know nothing of anomalies. It is deleted with the series. */
    public byte @Nullable [] detectorState() {
        return store.getDetectorState(number);
    }

    public void putDetectorState(byte @Nullable [] state) {
        store.putDetectorState(number, state);
    }

    DailyFitStore notes() {
        return notes;
    }

    @Override
    public Optional<DailyFitStore> dailyFits() {
        return Optional.of(notes);
    }

    /** Empty for a gauge. */
    Optional<ReadingLog> readings() {
        return Optional.ofNullable(readings);
    }

    /** How many readings of a counter or a delta are stored under this time. */
    int readingsAt(long epochMillis) {
        return readings == null ? 0 : readings.countAt(epochMillis);
    }

    public boolean isEmpty() {
        return isDormant() && archive.isEmpty();
    }

    /** Whether nothing is left of it but, perhaps, its seasonal history. */
    public boolean isDormant() {
        return chunks.isEmpty() && (readings == null || readings.newest() == null);
    }

    /** Takes the value of a step. */
    public interface StepConsumer {
        void accept(long step, double value);
    }

    /** A gauge changes its own step. The readings of the other kinds may change more, and a repeat none. */
    public void add(Reading reading, Grid grid, Aggregation aggregation, StepConsumer onChange) {
        if (readings == null) {
            long step = grid.step(reading.epochMillis());
            put(step, aggregation.add(partial(step), reading.epochMillis(), reading.value()), onChange);
        } else {
            new ReadingSteps(this, readings, grid, onChange).add(reading);
        }
    }

    /** Readings are needed only to place late ones among them. */
    public void forgetReadingsBefore(long epochMillis) {
        if (readings != null && readings.forgetBefore(epochMillis) && isEmpty()) {
            save();
        }
    }

    public void clear() {
        forgetReadingsBefore(Long.MAX_VALUE);
        forgetBucketsBefore(Long.MAX_VALUE);
        forgetBefore(Long.MAX_VALUE);
    }

    /** Rolls the steps of the buckets before this one up into the archive. */
    void archiveBefore(long bucket, BucketGrid grid) {
        if (bucket > archive.endBucket() && emptyUntil(Long.MIN_VALUE) < grid.firstStep(bucket)) {
            archive.extendTo(bucket, this, grid);
            save();
        }
    }

    void forgetBucketsBefore(long bucket) {
        if (archive.forgetBefore(bucket)) {
            save();
        }
    }

    /** From the archive, and after its end from the steps. */
    @Override
    public long[] buckets(BucketGrid grid, long from, long to) {
        long[] buckets = grid.rollUp(this, from, to);
        archive.copyTo(buckets, from);
        return buckets;
    }

    @Override
    public long heldFrom(BucketGrid grid) {
        if (!archive.isEmpty()) {
            return grid.firstStep(archive.firstBucket());
        }
        if (chunks.isEmpty()) {
            return Long.MAX_VALUE;
        }
        Chunk oldest = chunk(chunks.first());
        int slot = 0;
        while (slot < Chunk.STEPS - 1 && !oldest.has(slot)) {
            slot++;
        }
        return startOf(chunks.first()) + slot;
    }

    BucketArchive archive() {
        return archive;
    }

    /** Deletes the chunks that end before a step, and with the last of them the series itself. */
    public void forgetBefore(long step) {
        boolean changed = false;
        for (; chunks.first() < indexOf(step); chunks.removeFirst()) {
            store.deleteChunk(number, chunks.first());
            changed = true;
        }
        if (changed) {
            save();
        }
    }

    @Override
    public double[] read(long from, long to) {
        double[] values = new double[Math.toIntExact(to - from)];
        Arrays.fill(values, Double.NaN);
        long first = chunks.ceiling(indexOf(from));
        long last = chunks.floor(indexOf(to - 1));
        if (first <= last) {
            forEachValue(
                    from, to, store.chunks(number, first, last), (step, value) -> values[(int) (step - from)] = value);
        }
        return values;
    }

    /** Visits the steps of a range that have a value, in order. A gap costs nothing, however long it is. */
    public void forEachValue(long from, long to, StepConsumer action) {
        forEachValue(from, to, this::chunk, action);
    }

    private void forEachValue(long from, long to, LongFunction<Chunk> source, StepConsumer action) {
        for (long index = chunks.ceiling(indexOf(from)); index <= indexOf(to - 1); index = chunks.ceiling(index + 1)) {
            Chunk chunk = source.apply(index);
            for (long step = Math.max(from, startOf(index)); step < Math.min(to, startOf(index + 1)); step++) {
                if (chunk.has(slotOf(step))) {
                    action.accept(step, chunk.value(slotOf(step)));
                }
            }
        }
    }

    @Override
    public OptionalLong lastObserved(long from, long to) {
        for (long index = chunks.floor(indexOf(to - 1)); index >= indexOf(from); index = chunks.floor(index - 1)) {
            Chunk chunk = chunk(index);
            for (long step = Math.min(to, startOf(index + 1)) - 1; step >= Math.max(from, startOf(index)); step--) {
                if (chunk.has(slotOf(step))) {
                    return OptionalLong.of(step);
                }
            }
        }
        return OptionalLong.empty();
    }

    /** A step at or after {@code from} before which there is no value: the start of the next chunk, roughly. */
    public long emptyUntil(long from) {
        long index = chunks.ceiling(indexOf(from));
        return index == ChunkRanges.NONE_ABOVE ? Long.MAX_VALUE : Math.max(from, startOf(index));
    }

    @Override
    public boolean hasNegative(long from, long to) {
        return header.wasEverNegative && BucketedHistory.super.hasNegative(from, to);
    }

    @Nullable
    Partial partial(long step) {
        return chunk(indexOf(step)).partial(slotOf(step));
    }

    void put(long step, @Nullable Partial partial, StepConsumer onChange) {
        if (partial == null) {
            return;
        }
        notes.historyChanged(step);
        long index = indexOf(step);
        recent = chunk(index).with(slotOf(step), partial);
        recentIndex = index;
        store.putChunk(number, index, recent);
        boolean turnsNegative = partial.value() < 0 && !header.wasEverNegative;
        header.wasEverNegative |= turnsNegative;
        if (!chunks.contains(index)) {
            chunks.add(index);
            save();
        } else if (turnsNegative) {
            save();
        }
        onChange.accept(step, partial.value());
    }

    /** The caller must {@link #save} afterwards. */
    void replaceChunk(long index, Chunk chunk) {
        store.replaceChunk(number, index, chunk);
        recentIndex = index;
        recent = chunk;
        header.wasEverNegative |= IntStream.range(0, Chunk.STEPS).anyMatch(slot -> chunk.value(slot) < 0);
        if (!chunks.contains(index)) {
            chunks.add(index);
        }
    }

    long[] chunkIndexes() {
        return chunks.numbers();
    }

    Chunk chunk(long index) {
        if (!chunks.contains(index)) {
            return Chunk.EMPTY;
        }
        return index == recentIndex ? recent : store.getChunk(number, index);
    }

    void save() {
        if (isEmpty()) {
            notes.delete();
        }
        store.putSeries(number, isEmpty() ? null : header);
    }
}
