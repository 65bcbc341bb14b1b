package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.series.BucketGrid;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.special.Erf;

/**
 * How far like days erred from each other, by the time of day. Rows are indexed as those of an {@link AlignedDay}.
 *
 * @param step see {@link Norm#noise}
 * @param mean see {@link Norm#meanNoise}
 * @param level see {@link Norm#levelNoise}
 */
record DayNoise(double[] step, double[] mean, double[] level) {
    /** The mean size of a normal error, in standard deviations. */
    private static final double MEAN_ERROR = 0.8;
    /** No slot counts for more than this many median errors, or the edges of a job would deafen the hours around it. */
    private static final double MOST_MEDIANS = 6;

    /** A slot that is this many times as high as the hour around it holds a job. */
    private static final double JOB_RATIO = 3;

    private static final int REACH_MINUTES = 60;

    static DayNoise of(List<AlignedDay> like, double[] centres, LocalDays days, double least) {
        int length = like.get(0).means().length;
        int perBucket = days.grid().stepsPerBucket();
        double rangeToError = perBucket < 2 ? 0 : MEAN_ERROR / expectedRange(perBucket);

        int meanSteps = Norm.meanSteps(days.grid().stepMillis());
        double rate = 2 / ((double) meanSteps / perBucket + 1);

        List<double[]> ofSteps = new ArrayList<>();
        List<double[]> ofMeans = new ArrayList<>();
        for (int i = 0; i < like.size(); i++) {
            AlignedDay day = like.get(i);
            double[] residuals = residuals(like.stream().map(AlignedDay::means).toList(), i);
            double[] level = recentLevels(residuals, days.grid());
            double[] errors = Stats.map(length, slot -> residuals[slot] - level[slot]);

            ofSteps.add(Stats.map(
                    length, slot -> Math.hypot(errors[slot], rangeToError * (day.highs()[slot] - day.lows()[slot]))));
            ofMeans.add(smoothedSizes(errors, rate));
        }
        double[] step = byTime(ofSteps, days, least);
        Arrays.setAll(step, slot -> step[slot] * jobFactor(centres, slot, reach(days)));
        double[] mean = byTime(ofMeans, days, 0);
        Arrays.setAll(mean, slot -> Math.max(mean[slot], step[slot] / Math.sqrt(meanSteps)));
        return new DayNoise(step, mean, levelNoise(like, days));
    }

    /** For each slot, the median of the residuals just before it. */
    static double[] recentLevels(double[] residuals, BucketGrid grid) {
        int slots = Norm.levelSteps(grid.stepMillis()) / grid.stepsPerBucket();
        return Stats.map(residuals.length, slot -> {
            double before = Robust.median(Arrays.copyOfRange(residuals, Math.max(0, slot - slots), slot));
            return Double.isNaN(before) ? residuals[slot] : before;
        });
    }

    /** Whole days run high or low, which aligning them has hidden. */
    private static double[] levelNoise(List<AlignedDay> like, LocalDays days) {
        List<double[]> unscaled = like.stream()
                .map(day -> AlignedDay.times(day.means(), 1 / day.factor()))
                .toList();
        List<double[]> sizes = IntStream.range(0, like.size())
                .mapToObj(day -> Robust.smoothedWithin(residuals(unscaled, day), days.slotsIn(30)))
                .map(row -> Stats.map(row.length, slot -> Math.abs(row[slot])))
                .toList();
        return byTime(sizes, days, 0);
    }

    /** Against the other days only, as today will be. */
    private static double[] residuals(List<double[]> like, int day) {
        return Stats.minus(
                like.get(day),
                Robust.midMeans(IntStream.range(0, like.size())
                        .filter(other -> other != day)
                        .mapToObj(like::get)
                        .toArray(double[][]::new)));
    }

    private static double[] smoothedSizes(double[] errors, double rate) {
        double[] sizes = new double[errors.length];
        double smoothed = 0;
        for (int slot = 0; slot < errors.length; slot++) {
            smoothed += Double.isNaN(errors[slot]) ? 0 : rate * (errors[slot] - smoothed);
            sizes[slot] = Double.isNaN(errors[slot]) ? Double.NaN : Math.abs(smoothed);
        }
        return sizes;
    }

    /** The median day's mean error around each slot. It is worked out at every few slots, and interpolated. */
    private static double[] byTime(List<double[]> errors, LocalDays days, double least) {
        int length = errors.get(0).length;
        int reach = reach(days);
        int stride = Math.max(1, reach / 3);
        double[] anchors = Stats.map(length / stride + 2, anchor -> {
            int from = Math.min(length, Math.max(0, anchor * stride - reach));
            int to = Math.min(length, anchor * stride + reach + 1);
            double usual = Robust.median(
                    Stats.map(errors.size(), day -> clippedMean(Arrays.copyOfRange(errors.get(day), from, to))));
            return Double.isNaN(usual) ? least : Math.max(least, usual);
        });
        return Stats.map(
                length,
                slot -> anchors[slot / stride]
                        + (anchors[slot / stride + 1] - anchors[slot / stride]) * (slot % stride) / stride);
    }

    /**
     * A short job is noisier than the hours around it, whose noise it was given. As for a count, that goes by the root.
     */
    private static double jobFactor(double[] centres, int slot, int reach) {
        double around = Robust.median(
                Arrays.copyOfRange(centres, Math.max(0, slot - reach), Math.min(centres.length, slot + reach + 1)));
        return around > 0 && centres[slot] > JOB_RATIO * around
                ? Math.sqrt(Math.min(centres[slot] / around, MOST_MEDIANS * MOST_MEDIANS))
                : 1;
    }

    private static int reach(LocalDays days) {
        return Math.max(3, days.slotsIn(REACH_MINUTES));
    }

    private static double clippedMean(double[] sizes) {
        double[] sorted = Robust.sorted(sizes);
        double sum = 0;
        for (double size : sorted) {
            sum += Math.min(size, MOST_MEDIANS * sorted[2 * sorted.length / 3]);
        }
        return sum / sorted.length;
    }

    /** Of this many normal values, in standard deviations, by Blom's approximation. */
    private static double expectedRange(int count) {
        return 2 * Math.sqrt(2) * Erf.erfInv(2 * (count - 0.375) / (count + 0.25) - 1);
    }
}
