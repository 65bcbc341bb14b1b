package io.totostreams.streams.internal.state;

import io.totostreams.forecaster.internal.grid.Aggregation;
import io.totostreams.forecaster.internal.grid.Aggregation.Partial;
import io.totostreams.forecaster.internal.grid.History;
import io.totostreams.forecaster.internal.series.SeriesId;
import java.util.Arrays;
import java.util.OptionalLong;

/** One series' raw history in the state store. Every change is written through at once. */
public final class StoredSeries implements History {
    private final GroupStore store;
    private final long number;
    private final String group;
    private final SeriesId id;
    private final Runs chunks;

    // Nearly every access is to the chunk that was written last.
    private long recentIndex = Runs.NONE_BELOW;
    private Chunk recent = Chunk.EMPTY;

    StoredSeries(GroupStore store, long number, String group, SeriesId id, Runs chunks) {
        this.store = store;
        this.number = number;
        this.group = group;
        this.id = id;
        this.chunks = chunks;
    }

    static StoredSeries from(GroupStore store, long number, byte[] bytes) {
        Wire in = Wire.reader(bytes);
        return new StoredSeries(store, number, in.getText(), in.getSeries(), Runs.from(in));
    }

    public SeriesId id() {
        return id;
    }

    String group() {
        return group;
    }

    public boolean isEmpty() {
        return chunks.isEmpty();
    }

    /** Returns the step's new value. */
    public double add(long step, long epochMillis, double value, Aggregation aggregation) {
        long index = indexOf(step);
        Chunk before = chunk(index);
        Partial partial = aggregation.add(before.partial(slotOf(step)), epochMillis, value);
        recent = before.with(slotOf(step), partial);
        recentIndex = index;
        store.putChunk(number, index, recent);
        if (!chunks.contains(index)) {
            chunks.add(index);
            save();
        }
        return partial.value();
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
        for (long index = chunks.ceiling(indexOf(from)); index <= indexOf(to - 1); index = chunks.ceiling(index + 1)) {
            Chunk chunk = chunk(index);
            for (long step = Math.max(from, startOf(index)); step < Math.min(to, startOf(index + 1)); step++) {
                values[(int) (step - from)] = chunk.value(slotOf(step));
            }
        }
        return values;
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
        return index == Runs.NONE_ABOVE ? Long.MAX_VALUE : Math.max(from, startOf(index));
    }

    private Chunk chunk(long index) {
        if (!chunks.contains(index)) {
            return Chunk.EMPTY;
        }
        return index == recentIndex ? recent : store.getChunk(number, index);
    }

    private void save() {
        store.putSeries(
                number,
                chunks.isEmpty()
                        ? null
                        : chunks.writeTo(Wire.writer().putText(group).putSeries(id))
                                .toBytes());
    }

    private static long indexOf(long step) {
        return Math.floorDiv(step, Chunk.STEPS);
    }

    private static int slotOf(long step) {
        return Math.floorMod(step, Chunk.STEPS);
    }

    private static long startOf(long index) {
        return index * Chunk.STEPS;
    }
}
