package io.totostreams.pipeline.internal.seasonal;

import java.time.Duration;

/**
 * What is normal for one step of a series. All is in the series' own unit.
 *
 * @param centre the usual value
 * @param previousCentre that of the step that was judged before, by the same history; NaN if unknown
 * @param noise the mean error of one step, once the series' recent level is known
 * @param meanNoise the same for the mean of the last few steps
 * @param levelNoise how far apart like days usually are at this time
 * @param flatSteps for how many steps in a row a value may repeat at this time
 */
public record Norm(
        Source source,
        double centre,
        double previousCentre,
        double noise,
        double meanNoise,
        double levelNoise,
        Routine above,
        Routine below,
        double flatSteps) {
    /** What a norm rests on. */
    public enum Source {
        LIKE_DAYS,
        /** Like days on which the series never moved, and so showed no scale. */
        FLAT_DAYS,
        FORECAST
    }

    /**
     * How far from the centre the series routinely goes on one side.
     *
     * @param step in one step
     * @param mean for a few steps
     * @param level for half an hour or more
     * @param stepPeak with {@code meanPeak}, how far it goes on some days at some time or other
     */
    public record Routine(double step, double mean, double level, double stepPeak, double meanPeak) {}

    /** The steps that count as "the last few". */
    public static int meanSteps(long stepMillis) {
        return (int) Math.max(5, Duration.ofMinutes(5).toMillis() / stepMillis);
    }

    /** The steps over which a series' recent level is taken. */
    public static int levelSteps(long stepMillis) {
        return (int) Math.max(6, Duration.ofMinutes(30).toMillis() / stepMillis);
    }

    /** {@code side} is 1 or -1. */
    public Routine routine(int side) {
        return side > 0 ? above : below;
    }

    /**
     * The least noise that a series is taken to have. One stray event in a count is no news, but a level that hardly
     * ever moves, such as "up", must not learn its unit from its last outage.
     *
     * @param unit its smallest move, or infinity if it has made none
     */
    public static double leastNoise(double level, double unit) {
        double size = Math.abs(level);
        if (Double.isInfinite(unit)) {
            return size == 0 ? 1e-9 : size / 200;
        }
        return size < unit / 2 ? unit / 3 : Math.min(unit / 3, size / 50);
    }
}
