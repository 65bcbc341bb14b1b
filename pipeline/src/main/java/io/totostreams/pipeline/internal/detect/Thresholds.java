package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.seasonal.Norm;
import java.util.List;

/**
 * How far from normal one step must be, in each view and on each side. A <em>threshold</em> is the distance that pages,
 * and a
 * <em>score</em> is a distance divided by its threshold. A lower score gives a notice, if the series has not lately
 * gone as
 * far.
 */
final class Thresholds {
    /** The thresholds of the three views, in mean errors. Real metrics have heavy tails. */
    private static final double STEP_ERRORS = 15;

    private static final double MEAN_ERRORS = 13;
    private static final double LEVEL_ERRORS = 8;

    /** A forecast's error has the model's doubt in it, and not only noise, so a page needs fewer of them. */
    private static final double FORECAST_SHARE = 0.7;

    /** A threshold lies this many times as far out as the series routinely goes at this time of day. */
    private static final double BEYOND_ROUTINE = 2;

    /** And this many times as far as it often goes at any time. */
    private static final double BEYOND_HABIT = 1.5;

    /** However often a series has lost this share of itself, that is an outage. */
    private static final double OUTAGE_SHARE = 0.75;

    /** However quiet a series is, a change by less than this share of it wakes nobody. */
    private static final double LEAST_SHARE = 0.05;

    /** Whole days run high or low, so a drift must take this share. */
    private static final double DRIFT_SHARE = 0.22;

    private static final double DRIFT_NOTICE = 0.8;

    /** A notice needs this share of the threshold that noise sets, and this share of the one that routine sets. */
    private static final double NOTICE_OF_NOISE = 0.4;

    private static final double NOTICE_OF_ROUTINE = 0.6;

    /** It must also be this many times the highest recent peak. */
    private static final double BEYOND_PEAK = 1.4;

    /** A peak is remembered from this share of the least notice. */
    private static final double PEAK_FROM = 0.7;

    // By view, and then by side.
    private final double[] thresholds = new double[2 * ErrorWindow.ALL.size()];
    private final double[] notices = new double[thresholds.length];
    private final double[] leastPeaks = new double[thresholds.length];

    /** Every distance is multiplied by {@code scale}. */
    Thresholds(Norm norm, DetectorState state, long step, double scale) {
        double size = Math.abs(norm.centre());
        double errors = norm.source() == Norm.Source.FORECAST ? FORECAST_SHARE : 1;
        for (int side = -1; side <= 1; side += 2) {
            Norm.Routine routine = norm.routine(side);
            for (ErrorWindow view : List.of(ErrorWindow.STEP, ErrorWindow.MEAN)) {
                boolean single = view == ErrorWindow.STEP;
                Peaks peaks = state.peaks(view, side);
                double byNoise = single ? STEP_ERRORS * norm.noise() : MEAN_ERRORS * norm.meanNoise();
                double byRoutine =
                        Math.max(BEYOND_ROUTINE * (single ? routine.step() : routine.mean()), LEAST_SHARE * size);
                double byHabit =
                        BEYOND_HABIT * Math.max(peaks.habitual(step), single ? routine.stepPeak() : routine.meanPeak());
                double threshold = Math.max(
                        Math.max(errors * byNoise, byRoutine),
                        side > 0 ? byHabit : Math.min(byHabit, OUTAGE_SHARE * size));
                double leastNotice = Math.max(NOTICE_OF_NOISE * byNoise, NOTICE_OF_ROUTINE * byRoutine);
                thresholds[index(view, side)] = scale * threshold;
                notices[index(view, side)] =
                        Math.min(1, Math.max(leastNotice, BEYOND_PEAK * peaks.highest(step)) / threshold);
                leastPeaks[index(view, side)] = PEAK_FROM * leastNotice;
            }
            // A drift that one step's noise would hide is of no interest.
            double least = Math.max(DRIFT_SHARE * size, 4 * norm.noise());
            thresholds[index(ErrorWindow.LEVEL, side)] = scale
                    * Math.max(least, Math.max(LEVEL_ERRORS * norm.levelNoise(), BEYOND_ROUTINE * routine.level()));
            notices[index(ErrorWindow.LEVEL, side)] = DRIFT_NOTICE;
        }
    }

    /** Here and below, {@code side} is 1 for above and -1 for below. */
    static int index(ErrorWindow view, int side) {
        return 2 * view.index + (side + 1) / 2;
    }

    /** Infinite for a drift from a forecast, which has followed it. */
    double threshold(ErrorWindow view, int side) {
        return thresholds[index(view, side)];
    }

    /** The score at which an anomaly starts. */
    double notice(ErrorWindow view, int side) {
        return notices[index(view, side)];
    }

    boolean isPeak(ErrorWindow view, int side, double distance) {
        return distance > leastPeaks[index(view, side)];
    }
}
