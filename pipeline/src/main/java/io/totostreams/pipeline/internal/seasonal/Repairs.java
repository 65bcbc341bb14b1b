package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.forecaster.internal.features.Stats;
import io.totostreams.pipeline.internal.steps.BucketGrid;
import java.util.Arrays;

/** Mends a copy of a context before the model reads it. The stored history keeps the truth. */
final class Repairs {
    /** At most this many readings on each side are wild. One more is a new level. */
    private static final int MOST_WILD = 6;

    /** A wild reading lies this many times the range of all the others beyond them. */
    private static final double WILD_RANGES = 10;

    /** An older outage is too far back for the model to echo. */
    private static final int OUTAGE_DAYS = 8;

    private Repairs() {}

    /** Toto scales a context by its mean and variance, so one reading such as an overflow would ruin all of it. */
    static void dropWildReadings(double[] context) {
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
        for (int i = 0; i < context.length && margin > 0; i++) {
            context[i] = context[i] > top + margin || context[i] < bottom - margin ? Double.NaN : context[i];
        }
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
