package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.stats.Robust;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.regex.Pattern;

/** Keeps a forecast honest where a model cannot be: about how little it has seen, and about the ceiling of a share. */
public final class Plausibility {
    /** A forecast from no more values than this is little better than a guess. */
    public static final int FEW_VALUES = 16;

    private static final Pattern PERCENT_NAME = Pattern.compile("(?i)^[^{]*(percent|(?<![a-z])pct|%)");

    private Plausibility() {}

    /** Changes [deciles, steps] in place. */
    static void apply(double[][] quantiles, String series, double[] context, Bounds bounds) {
        DoubleSummaryStatistics seen = new DoubleSummaryStatistics();
        int atHundred = 0;
        for (double value : context) {
            if (!Double.isNaN(value)) {
                seen.accept(value);
                atHundred += value == 100 ? 1 : 0;
            }
        }
        if (seen.getCount() <= FEW_VALUES) {
            widen(quantiles, seen);
        }
        // A series that moves, and keeps stopping at exactly 100, is a percentage whatever its name.
        boolean saturates = atHundred > 2 && seen.getMin() < 100;
        if (bounds.capsPercentages()
                && seen.getMin() >= 0
                && seen.getMax() <= 100
                && (saturates || PERCENT_NAME.matcher(series).find())) {
            Arrays.stream(quantiles)
                    .forEach(level -> Arrays.setAll(level, step -> Math.min(Bounds.FULL_PERCENT, level[step])));
        }
    }

    /**
     * One value says nothing of the scatter, so its own size stands in, and counts for less with each further value.
     */
    private static void widen(double[][] quantiles, DoubleSummaryStatistics seen) {
        double count = (double) seen.getCount();
        double size = Math.max(Math.abs(seen.getMin()), Math.abs(seen.getMax()));
        double deviation = Math.max(
                (seen.getMax() - seen.getMin()) / Math.sqrt(count), 0.4 * (size == 0 ? 1 : size) / (count * count));
        for (int level = 0; level < quantiles.length; level++) {
            for (int step = 0; step < quantiles[level].length; step++) {
                double least = quantiles[4][step] + Robust.normalDecile(level) * deviation;
                quantiles[level][step] =
                        level < 4 ? Math.min(quantiles[level][step], least) : Math.max(quantiles[level][step], least);
            }
        }
    }
}
