package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.series.BucketGrid;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One series' baseline by one {@link FitCutoff}, for any bucket or step, past or future. It lives for one forecast. */
final class Baseline {
    /** The days that a context of one-minute steps reaches into. */
    private static final int DAYS_BEFORE = 2;
    /** The hints that a forecast reads before its origin, or with a usual horizon after it. */
    private static final int MARGIN_MINUTES = 90;

    private final LocalDays days;
    private final BaselineFit fit;
    private final BaselineRows rows;
    private final long today;
    private final Supplier<DayTable> history;

    // Read only if the rows lack something.
    private @Nullable LikeDays likeDays;
    private final Map<Long, double[][]> hintsByDay = new HashMap<>();

    /** It adds to the rows what it reads from the history. */
    Baseline(LocalDays days, long today, BaselineFit fit, BaselineRows rows, Supplier<DayTable> history) {
        this.days = days;
        this.today = today;
        this.fit = fit;
        this.rows = rows;
        this.history = history;
    }

    /** Reads the rows that today's forecasts before a slot usually need, so that none has to read the history again. */
    void readUpTo(int endSlot) {
        LongStream.rangeClosed(today - DAYS_BEFORE, today + 1).forEach(this::means);
        int margin = days.slotsIn(MARGIN_MINUTES);
        for (long place = today * days.slots() - margin; place < today * days.slots() + endSlot + margin; place++) {
            hint(0, place);
        }
    }

    LocalDays days() {
        return days;
    }

    BaselineFit fit() {
        return fit;
    }

    /** The expected mean of the bucket at a place, or NaN if no like day has had one. */
    double mean(long place) {
        return means(Math.floorDiv(place, days.slots())).at(slot(place));
    }

    /** The usual size of the baseline's error there. */
    double scale(long place) {
        return fit.scaleAt(slot(place), days.slots());
    }

    /** The usual size of the steps' scatter inside the bucket. It is never 0. */
    double scatter(long place) {
        if (rows.ranges == null) {
            likeDays();
        }
        double range = Objects.requireNonNull(rows.ranges)[slot(place)];
        return (Double.isNaN(range) ? 0 : range) + 0.01 * scale(place);
    }

    /** One of {@link LikeDays#hints}, in units of the scale. */
    double hint(int hint, long place) {
        float[] block = rows.hints.computeIfAbsent(Math.floorDiv(place, BaselineRows.HINT_SLOTS), this::hintBlock);
        return block[Math.floorMod(place, BaselineRows.HINT_SLOTS) * LikeDays.HINTS + hint];
    }

    /** The expected values of a range of steps. */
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

    private BaselineRows.Means means(long day) {
        return rows.meansByDay.computeIfAbsent(
                day, key -> BaselineRows.Means.of(likeDays().baseline(fit.likeness(), day)));
    }

    private float[] hintBlock(long block) {
        return BaselineRows.floats(Stats.map(BaselineRows.HINT_SLOTS * LikeDays.HINTS, i -> {
            long place = block * BaselineRows.HINT_SLOTS + i / LikeDays.HINTS;
            double[][] hints = hintsByDay.computeIfAbsent(
                    Math.floorDiv(place, days.slots()),
                    day -> likeDays().hints(likeDays().baseline(fit.likeness(), day), day));
            return Robust.clipped(hints[i % LikeDays.HINTS][slot(place)] / scale(place), Departure.LIMIT);
        }));
    }

    private LikeDays likeDays() {
        if (likeDays == null) {
            rows.grown = true;
            DayTable table = history.get();
            long[] usable = table.usableDaysBefore(today);
            LikeDays byDays = new LikeDays(table, usable, today);
            likeDays = fit.growsByWeeks() ? byDays.byWeeks() : byDays;
            rows.ranges = BaselineRows.floats(table.usualRanges(LikeDays.last(7, usable)));
        }
        return likeDays;
    }

    private int slot(long place) {
        return Math.floorMod(place, days.slots());
    }
}
