package io.totostreams.ensembles.internal.members;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.features.Gaps;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Forecasts that are simply the deciles of some past values. */
final class Empirical {
    private static final int RECENT_STEPS = 96;
    private static final int LATEST_STEPS = 12;
    private static final int SHIFT_IN_SPREADS = 4;
    private static final int NEIGHBOURS_PER_SEASON = 64;

    private Empirical() {}

    /** The last values, whatever the step. Hard to beat for noise and for spikes. */
    static double[][] recent(double[] context, Interval interval, int horizon) {
        double[] observed =
                Arrays.stream(context).filter(value -> !Double.isNaN(value)).toArray();
        int from = Math.max(0, observed.length - RECENT_STEPS);
        // What came before a shift of level says nothing about what follows it.
        double[] latest = Stats.deciles(
                Arrays.copyOfRange(observed, Math.max(from, observed.length - LATEST_STEPS), observed.length));
        double near = SHIFT_IN_SPREADS * (latest[8] - latest[0]);
        int start = observed.length;
        for (int i = start - 1, far = 0; i >= from && far < LATEST_STEPS; i--) {
            far = Math.abs(observed[i] - latest[4]) > near ? far + 1 : 0;
            start = far == 0 ? i : start;
        }
        double[] deciles = Stats.deciles(Arrays.copyOfRange(
                observed, start - from < LATEST_STEPS ? from : Math.min(start, observed.length - 1), observed.length));
        return Stats.byStep(horizon, step -> deciles);
    }

    /** The values at and around the same time of earlier seasons, each moved from its level then to the level now. */
    static double[][] profile(double[] context, Interval interval, int horizon) {
        int season = interval.season();
        int span = Math.max(LATEST_STEPS, season / 12);
        if (season + span > context.length) {
            return recent(context, interval, horizon);
        }
        double[] filled = Gaps.fill(context, season);
        int reach = season / NEIGHBOURS_PER_SEASON;
        double[] levels = Stats.map(
                (filled.length - span) / season + 1,
                back -> Stats.quantile(
                        Stats.sorted(Arrays.copyOfRange(
                                filled, filled.length - back * season - span, filled.length - back * season)),
                        0.5));
        return Stats.byStep(
                horizon,
                step -> withoutOutliers(Stats.deciles(IntStream.range(1, levels.length)
                        .boxed()
                        .flatMapToDouble(back -> {
                            int at = filled.length - back * season + step % season;
                            return Arrays.stream(
                                            filled, Math.max(0, at - reach), Math.min(filled.length, at + reach + 1))
                                    .map(value -> value - levels[back] + levels[0]);
                        })
                        .toArray())));
    }

    /** With a few seasons, one that had an incident is a whole decile. So neither side may dwarf the other. */
    private static double[] withoutOutliers(double[] deciles) {
        double reach = 3 * Math.min(deciles[4] - deciles[0], deciles[8] - deciles[4]) + 2 * (deciles[5] - deciles[3]);
        return Stats.map(
                deciles.length, level -> Math.max(deciles[4] - reach, Math.min(deciles[4] + reach, deciles[level])));
    }
}
