package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.series.BucketGrid;
import java.time.Duration;
import java.util.Arrays;

/**
 * What happens inside a bucket, which only the context shows: a pattern that repeats each hour, as a job on a timer
 * leaves, or with the series' own cycle; and noise. Both are in units of the {@link Baseline#scatter scatter}.
 *
 * @param hourly by the step's number, modulo its length
 * @param noise nine deciles
 */
record FineDetail(double[] hourly, double[] noise) {
    private static final long HOUR_MILLIS = Duration.ofHours(1).toMillis();
    private static final int HOURS_NEEDED = 4;
    private static final int TURNS_NEEDED = 2;

    /** From the differences between some steps, the first of which is {@code from}, and their baseline. */
    static FineDetail of(double[] residuals, double[] scatter, long from, LocalDays days) {
        BucketGrid grid = days.grid();
        int reach = grid.stepsPerBucket() / 2;
        if (reach == 0) {
            return new FineDetail(new double[1], new double[9]);
        }
        boolean byCycle = followsCycle(days, residuals.length);
        long millis = byCycle ? days.slots() * grid.bucketMillis() : HOUR_MILLIS;
        int period = (int) (millis / grid.stepMillis());
        int turns = byCycle ? TURNS_NEEDED : HOURS_NEEDED;
        double[] local = localMeans(residuals, byCycle ? period / 2 : reach);
        double[] detail = Stats.map(residuals.length, i -> (residuals[i] - local[i]) / scatter[i]);
        boolean repeats = millis % grid.stepMillis() == 0 && detail.length >= turns * period;
        double[] hourly = repeats ? hourly(detail, from, period, turns) : new double[1];
        return new FineDetail(
                hourly,
                Robust.deciles(Stats.map(
                        detail.length, i -> detail[i] - hourly[Math.floorMod(from + i, hourly.length)])));
    }

    /** A short cycle has few buckets and most of its shape inside them, which so many steps may be enough to show. */
    static boolean followsCycle(LocalDays days, int steps) {
        return days.isOwnCycle() && steps >= days.grid().firstStep((long) TURNS_NEEDED * days.slots());
    }

    double at(long step) {
        return hourly[Math.floorMod(step, hourly.length)];
    }

    /** The median at each time of the hour, shrunk by the share of it that noise alone would explain. */
    private static double[] hourly(double[] detail, long from, int period, int turns) {
        double[] medians = Stats.map(period, phase -> {
            int first = Math.floorMod(phase - from, period);
            double median = Robust.median(
                    Stats.map((detail.length - first + period - 1) / period, hour -> detail[first + hour * period]));
            return Double.isNaN(median) ? 0 : median;
        });
        double[] misses = Stats.map(detail.length, i -> Math.abs(detail[i] - medians[Math.floorMod(from + i, period)]));
        int known =
                (int) Arrays.stream(misses).filter(miss -> !Double.isNaN(miss)).count();
        double signal = Stats.dot(medians, medians) / period;
        if (signal == 0 || known < turns * period) {
            return new double[1];
        }
        // The variance of a median of normal noise, whose deviation is 1.48 times its median size.
        double fromNoise = Math.PI / 2 * Math.pow(1.48 * Robust.median(misses), 2) * period / known;
        return Stats.map(period, phase -> medians[phase] * Math.max(0, 1 - fromNoise / signal));
    }

    private static double[] localMeans(double[] values, int reach) {
        double[] sums = new double[values.length + 1];
        int[] counts = new int[values.length + 1];
        for (int i = 0; i < values.length; i++) {
            sums[i + 1] = sums[i] + (Double.isNaN(values[i]) ? 0 : values[i]);
            counts[i + 1] = counts[i] + (Double.isNaN(values[i]) ? 0 : 1);
        }
        return Stats.map(values.length, i -> {
            int start = Math.max(0, i - reach);
            int end = Math.min(values.length, i + reach + 1);
            return (sums[end] - sums[start]) / (counts[end] - counts[start]);
        });
    }
}
