package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The norms of a stretch of one day. A whole cutoff's are stored, and half an hour's are on the heap.
 *
 * @param cells for each slot, the numbers of a {@link Norm} from its noise on, in their order there
 */
record NormWindow(LocalDays days, long firstPlace, Norm.Source source, double[] centres, float[] cells) {
    /** The centres start this many slots before the first, and go on for one after the last. */
    static final int BEFORE = 2;

    private static final int WIDTH = 14;

    static NormWindow of(LocalDays days, long firstPlace, Norm.Source source, double[] centres, List<double[]> rows) {
        double[] cells = Stats.map(WIDTH * rows.get(0).length, i -> rows.get(i % WIDTH)[i / WIDTH]);
        return new NormWindow(days, firstPlace, source, centres, BaselineRows.floats(cells));
    }

    static NormWindow read(ByteReader in, LocalDays days) {
        return new NormWindow(days, in.getLong(), Norm.Source.valueOf(in.getText()), in.getDoubles(), in.getFloats());
    }

    void write(ByteWriter out) {
        out.putLong(firstPlace).putText(source.name()).putDoubles(centres).putFloats(cells);
    }

    /** Its slots from one up to another. */
    NormWindow part(int from, int to) {
        return new NormWindow(
                days,
                firstPlace + from,
                source,
                Arrays.copyOfRange(centres, from, to + BEFORE + 1),
                Arrays.copyOfRange(cells, from * WIDTH, to * WIDTH));
    }

    /** Null if no like day has a value at that time. The step must be in the window. */
    @Nullable
    Norm at(long step, long previousStep) {
        int slot = slotOf(step);
        double centre = centre(step);
        int at = slot * WIDTH;
        return Double.isNaN(centre)
                ? null
                : new Norm(
                        source,
                        centre,
                        step - previousStep <= days.grid().stepsPerBucket() ? centre(previousStep) : Double.NaN,
                        Math.max(Float.MIN_NORMAL, cells[at]),
                        Math.max(Float.MIN_NORMAL, cells[at + 1]),
                        cells[at + 2],
                        routine(at + 3),
                        routine(at + 8),
                        cells[at + 13]);
    }

    private Norm.Routine routine(int at) {
        return new Norm.Routine(cells[at], cells[at + 1], cells[at + 2], cells[at + 3], cells[at + 4]);
    }

    private double centre(long step) {
        int i = BEFORE + slotOf(step);
        if (i < 1 || i + 1 >= centres.length) {
            return Double.NaN;
        }
        long bucket = days.grid().bucketOf(step);
        return centres[i]
                + Baseline.slope(centres[i - 1], centres[i], centres[i + 1])
                        * days.grid().fromMiddle(bucket, step);
    }

    private int slotOf(long step) {
        return (int) (days.place(days.grid().bucketOf(step)) - firstPlace);
    }
}
