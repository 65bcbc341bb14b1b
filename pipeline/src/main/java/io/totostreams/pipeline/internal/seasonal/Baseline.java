package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.pipeline.internal.steps.BucketGrid;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongToDoubleFunction;

/** One series' baseline as of one local midnight, for any bucket or step, past or future. */
final class Baseline {
    private final LocalDays days;
    private final BaselineFit fit;
    private final LikeDays likeDays;
    private final double[] ranges;
    private final Map<Long, double[]> meansByDay = new HashMap<>();
    private final Map<Long, double[][]> hintsByDay = new HashMap<>();

    Baseline(DayTable table, long today, BaselineFit fit) {
        long[] usable = table.usableDaysBefore(today);
        this.days = table.days();
        this.fit = fit;
        LikeDays byDays = new LikeDays(table, usable, today);
        this.likeDays = fit.growsByWeeks() ? byDays.byWeeks() : byDays;
        this.ranges = table.usualRanges(LikeDays.last(7, usable));
    }

    LocalDays days() {
        return days;
    }

    BaselineFit fit() {
        return fit;
    }

    /** The expected mean of the bucket at a place, or NaN if no like day has had one. */
    double mean(long place) {
        return means(Math.floorDiv(place, days.slots()))[slot(place)];
    }

    /** The usual size of the baseline's error there. */
    double scale(long place) {
        return fit.scaleAt(slot(place), days.slots());
    }

    /** The usual size of the steps' scatter inside the bucket. It is never 0. */
    double scatter(long place) {
        double range = ranges[slot(place)];
        return (Double.isNaN(range) ? 0 : range) + 0.01 * scale(place);
    }

    /** One of {@link LikeDays#hints}, in units of the scale. */
    double hint(int hint, long place) {
        double[][] hints =
                hintsByDay.computeIfAbsent(Math.floorDiv(place, days.slots()), day -> likeDays.hints(means(day), day));
        return Robust.clipped(hints[hint][slot(place)] / scale(place), Departure.LIMIT);
    }

    /**
     * The expected values of a range of steps.
     */
    double[] steps(long from, long to) {
        BucketGrid grid = days.grid();
        double[] values = new double[Math.toIntExact(to - from)];
        for (long bucket = grid.bucketOf(from); grid.firstStep(bucket) < to; bucket++) {
            long place = days.place(bucket);
            double mean = mean(place);
            double slope = slope(mean(place - 1), mean, mean(place + 1));
            long first = grid.firstStep(bucket);
            long end = grid.firstStep(bucket + 1);
            for (long step = Math.max(from, first); step < Math.min(to, end); step++) {
                values[(int) (step - from)] = mean + slope * grid.fromMiddle(bucket, step);
            }
        }
        return values;
    }

    /** The gentler of the slopes to a bucket's neighbours: a cycle has no stairs, and a job keeps its sharp start. */
    static double slope(double previous, double mean, double next) {
        double before = mean - previous;
        double after = next - mean;
        return before * after > 0 ? Math.signum(before) * Math.min(Math.abs(before), Math.abs(after)) : 0;
    }

    /** For each of a range of steps, something of its bucket's place. */
    double[] bySteps(long from, long to, LongToDoubleFunction ofPlace) {
        BucketGrid grid = days.grid();
        double[] values = new double[Math.toIntExact(to - from)];
        for (long bucket = grid.bucketOf(from); grid.firstStep(bucket) < to; bucket++) {
            Arrays.fill(
                    values,
                    (int) (Math.max(from, grid.firstStep(bucket)) - from),
                    (int) (Math.min(to, grid.firstStep(bucket + 1)) - from),
                    ofPlace.applyAsDouble(days.place(bucket)));
        }
        return values;
    }

    private double[] means(long day) {
        return meansByDay.computeIfAbsent(day, key -> likeDays.baseline(fit.likeness(), day));
    }

    private int slot(long place) {
        return Math.floorMod(place, days.slots());
    }
}
