package io.totostreams.pipeline.internal.detect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the {@link AnomalyDetector} remembers of one series from step to step. It is plain data, changed in place. */
final class DetectorState {
    /** Stands for a step that there has not been yet. */
    static final long NEVER = Long.MIN_VALUE / 2;

    /**
     * An anomaly that lasted until it expired.
     *
     * @param lowest with {@code highest}, the range that the series had before it
     * @param untilStep after this, the way back is a change like any other
     */
    record Expired(long firstStep, double lowest, double highest, long untilStep) {}

    long lastStep = NEVER;
    double lastValue = Double.NaN;
    /** The centre of the last step's norm, or NaN if that was a forecast. */
    double lastCentre = Double.NaN;
    /** How many steps in a row have repeated the one before. */
    int repeats;

    /** How far above its norm the series has lately been, as a share of its size. */
    double level;
    /** The error of each {@link ErrorWindow}, smoothed, in units of its threshold. */
    final double[] smoothed = new double[ErrorWindow.ALL.size()];

    /** Those of the first two views, by {@link Thresholds#index}. */
    final List<Peaks> peaks = Stream.generate(Peaks::new).limit(4).toList();

    final RecentSteps recent = new RecentSteps();

    /** What forecasts expect of the steps to come, oldest first, where like days may not be able to judge them. */
    final List<Expectation> expectations = new ArrayList<>(0);

    /** Whether like days judged the last step. */
    boolean byLikeDays;

    double lastError;
    /** How much the error has lately changed from step to step, as a multiple of the usual. */
    double roughness = 1;

    /** The level before the last anomaly or muted stretch, to which the series may return. */
    double formerLevel;
    /** The same as a value, for a series whose forecast has since followed it away. */
    double formerValue;
    /** The step at which those two are forgotten. */
    long formerUntil = NEVER;
    /** The level at which the last anomaly settled, and the step by which like days will have learned it. */
    double settledLevel;

    /** The same as a distance from the norm, since a shift may add to a series as well as multiply it. */
    double settledOffset;

    long settledUntil = NEVER;
    /** Null unless an anomaly has expired, whose recovery may yet come. */
    @Nullable
    Expired expired;

    /** The steps of the last outage that was long enough to become the median day. They teach nothing. */
    long outageFrom = NEVER;

    long outageTo = NEVER;

    @Nullable
    Episode episode;

    Peaks peaks(ErrorWindow view, int side) {
        return peaks.get(Thresholds.index(view, side));
    }

    /** Takes a level, and forgets the errors from the one before. */
    void startAfresh(double newLevel) {
        level = newLevel;
        Arrays.fill(smoothed, 0);
    }
}
