package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.List;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.jspecify.annotations.Nullable;

/**
 * One series' total for one period.
 *
 * @param period its number on the grid of periods
 * @param soFar of the steps before the origin that have a value
 * @param missingSteps how many of them have none
 * @param overrunMillis the start of the step in which it passed the budget or is expected to; null if neither
 */
public record PeriodTotal(
        long period,
        double[] deciles,
        double soFar,
        long missingSteps,
        @Nullable Long overrunMillis) {
    private static final NormalDistribution NORMAL = new NormalDistribution();

    public double median() {
        return deciles[deciles.length / 2];
    }

    /** Between its deciles, and beyond them, it is taken to be normal. */
    public double chanceAbove(double amount) {
        int below = 0;
        while (below < deciles.length - 2 && deciles[below + 1] < amount) {
            below++;
        }
        double width = deciles[below + 1] - deciles[below];
        if (width == 0) {
            return amount < deciles[below] ? 1 : 0;
        }
        double share = (amount - deciles[below]) / width;
        return 1
                - NORMAL.cumulativeProbability(Robust.normalDecile(below)
                        + share * (Robust.normalDecile(below + 1) - Robust.normalDecile(below)));
    }

    /** Of one series' periods, as [deciles, periods]. */
    public static double[][] quantiles(List<PeriodTotal> totals) {
        return Stats.byStep(totals.size(), period -> totals.get(period).deciles());
    }
}
