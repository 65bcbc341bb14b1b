package io.totostreams.pipeline.internal.seasonal;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The norms of a few hours. A whole day's would be too much heap to keep for every series. */
final class NormWindow {
    /** The centres start this many slots before the first, and go on for one after the last. */
    static final int BEFORE = 2;

    private final LocalDays days;
    private final long firstPlace;
    private final Norm.Source source;
    private final double[] centres;
    /** For each slot, the numbers of a {@link Norm} from its noise on, in their order there. */
    private final float[] cells;

    private final int width;

    NormWindow(LocalDays days, long firstPlace, Norm.Source source, double[] centres, List<double[]> rows) {
        this.days = days;
        this.firstPlace = firstPlace;
        this.source = source;
        this.centres = centres;
        this.width = rows.size();
        this.cells = new float[width * rows.get(0).length];
        for (int i = 0; i < cells.length; i++) {
            cells[i] = (float) rows.get(i % width)[i / width];
        }
    }

    /** Null if no like day has a value at that time. The step must be in the window. */
    @Nullable
    Norm at(long step, long previousStep) {
        int slot = slotOf(step);
        double centre = centre(step);
        int at = slot * width;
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
