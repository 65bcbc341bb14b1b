package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.pipeline.internal.series.BucketGrid;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Mends a copy of a context before the model reads it. The stored history keeps the truth. */
final class Repairs {
    /** At most this many readings on each side are wild. One more is a new level. */
    private static final int MOST_WILD = 6;

    /** A wild reading lies this many times the range of all the others beyond them. */
    private static final double WILD_RANGES = 10;

    /** No event or job makes a series this many times its size. An overflow does. */
    private static final double ABSURD_SIZES = 1e4;

    /** An older outage is too far back for the model to echo. */
    private static final int OUTAGE_DAYS = 8;

    private Repairs() {}

    /**
     * Toto scales a context by its mean and variance, so one reading such as an overflow would ruin all of it. A far
     * reading stays if a covariate or the baseline accounts for it, since the forecast must learn from it.
     */
    static void dropWildReadings(
            double[] context, long origin, List<Covariate> covariates, @Nullable Baseline baseline) {
        double[] highest = new double[MOST_WILD + 1];
        double[] lowest = new double[MOST_WILD + 1];
        Arrays.fill(highest, Double.NEGATIVE_INFINITY);
        Arrays.fill(lowest, Double.NEGATIVE_INFINITY);
        int count = 0;
        for (double value : context) {
            if (!Double.isNaN(value)) {
                keepIfAmongLargest(highest, value);
                keepIfAmongLargest(lowest, -value);
                count++;
            }
        }
        int rank = Math.min(MOST_WILD, count / 16);
        double top = highest[rank];
        double bottom = -lowest[rank];
        double margin = WILD_RANGES * (top > bottom ? top - bottom : Math.abs(top));
        double absurd = ABSURD_SIZES * Math.max(Math.abs(top), Math.abs(bottom));
        for (int i = 0; i < context.length && margin > 0; i++) {
            if (context[i] > top + margin || context[i] < bottom - margin) {
                long step = origin - context.length + i;
                boolean explained = isUnusual(covariates, i, context.length)
                        || (baseline != null && Math.abs(context[i] - baseline.steps(step, step + 1)[0]) < margin);
                context[i] = explained && Math.abs(context[i]) < absurd ? context[i] : Double.NaN;
            }
        }
    }

    /** Whether a covariate is then outside the middle 80% of its values in the context, as during a rare event. */
    private static boolean isUnusual(List<Covariate> covariates, int index, int steps) {
        return covariates.stream()
                .map(covariate -> covariate.carriedForward(steps))
                .anyMatch(values ->
                        values[index] < Robust.quantile(values, 0.1) || values[index] > Robust.quantile(values, 0.9));
    }

    /** Empties each stretch of two buckets or more that was far from the baseline and has ended, with its edges. */
    static void dropPastOutages(double[] context, long origin, Baseline baseline) {
        LocalDays days = baseline.days();
        BucketGrid grid = days.grid();
        long start = origin - context.length;
        long end = grid.bucketOf(origin);
        long first = Math.max(grid.bucketOf(start) + 1, days.firstBucket(days.dayOf(origin) - OUTAGE_DAYS));
        // The first bucket of the stretch that is under way, which counts only if the series was normal before it.
        long outage = first;
        boolean wasNormal = false;
        for (long bucket = first; bucket < end; bucket++) {
            double[] steps = Arrays.copyOfRange(
                    context, (int) (grid.firstStep(bucket) - start), (int) (grid.firstStep(bucket + 1) - start));
            long place = days.place(bucket);
            double distance = Math.abs(Robust.median(steps) - baseline.mean(place))
                    / (baseline.scale(place) + baseline.scatter(place) / 4);
            if (distance < Departure.FAR / 2) {
                long length = bucket - outage;
                if (wasNormal && length >= 2 && length <= days.slots()) {
                    dropIfFar(context, start, outage, bucket, baseline);
                }
                wasNormal = true;
                outage = bucket + 1;
            }
        }
    }

    /** Toto fills the gaps of its last patch with the last value, and takes that for a fact. */
    static void fillRecentGaps(double[] context, long origin, int patchSize, Baseline baseline) {
        int from = context.length - patchSize;
        if (Arrays.stream(context, from, context.length).noneMatch(Double::isNaN)) {
            return;
        }
        int near = Math.max(0, from - patchSize);
        double[] expected = baseline.steps(origin - (context.length - near), origin);
        double level = Robust.median(Stats.map(expected.length, i -> context[near + i] - expected[i]));
        for (int i = from; i < context.length; i++) {
            context[i] = Double.isNaN(context[i]) ? expected[i - near] + level : context[i];
        }
    }

    /** The stretch must mostly have been beyond any swing, and not just near the edge of one. */
    private static void dropIfFar(double[] context, long start, long fromBucket, long toBucket, Baseline baseline) {
        long from = baseline.days().grid().firstStep(fromBucket);
        long to = baseline.days().grid().firstStep(toBucket);
        double[] expected = baseline.steps(from, to);
        double[] scales = baseline.bySteps(from, to, baseline::scale);
        if (Robust.median(Stats.map(
                        expected.length, i -> Math.abs(context[(int) (from - start) + i] - expected[i]) / scales[i]))
                > Departure.FAR) {
            int edge = baseline.days().grid().stepsPerBucket() / 2;
            Arrays.fill(context, (int) (from - start) - edge, (int) (to - start) + edge, Double.NaN);
        }
    }

    /** {@code largest} is in falling order. */
    private static void keepIfAmongLargest(double[] largest, double value) {
        for (int i = largest.length - 1; i >= 0 && value > largest[i]; i--) {
            if (i + 1 < largest.length) {
                largest[i + 1] = largest[i];
            }
            largest[i] = value;
        }
    }
}
