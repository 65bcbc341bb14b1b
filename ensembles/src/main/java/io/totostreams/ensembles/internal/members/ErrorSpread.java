package io.totostreams.ensembles.internal.members;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;

/** How far off a fit will be, judged by its past errors: those of late, and those at the same time of the season. */
final class ErrorSpread {
    private static final int PARTS_OF_SEASON = 12;
    private static final double MAX_SIZE = 4;
    /** Each part of the season starts from this many parts' worth of ordinary errors. */
    private static final double PRIOR = 0.4;
    /** Errors on the rows that were fitted are smaller than those to come. */
    private static final double OUT_OF_SAMPLE = 1.1;

    private static final double TINY = 1e-9;

    private final int season;
    private final double[] widths = new double[PARTS_OF_SEASON];
    private final double[] deciles;

    /** The errors come newest first, each with the step that it was made on. */
    ErrorSpread(double[] errors, int[] steps, int season) {
        this.season = season;
        learnWidths(errors, steps);
        double[] even = Stats.map(errors.length, row -> errors[row] / widths[part(steps[row])]);
        double[] sizes = Stats.map(even.length, row -> Math.abs(even[row]));
        // Errors come in spells, so the newest say how wide the next will be.
        double lately =
                Math.sqrt((Stats.mean(Arrays.copyOf(sizes, sizes.length / 8)) + TINY) / (Stats.mean(sizes) + TINY));
        this.deciles = Arrays.stream(Stats.deciles(even))
                .map(error -> error * Math.min(2, lately) * OUT_OF_SAMPLE)
                .toArray();
    }

    double[] around(double centre, int step) {
        return Stats.map(deciles.length, level -> centre + deciles[level] * widths[part(step)]);
    }

    private void learnWidths(double[] errors, int[] steps) {
        double typical = Stats.meanAbsolute(errors) + TINY;
        double[] sums = new double[PARTS_OF_SEASON];
        double[] counts = new double[PARTS_OF_SEASON];
        for (int row = 0; row < errors.length; row++) {
            for (int offset = -1; offset <= 1; offset++) {
                int part = Math.floorMod(part(steps[row]) + offset, PARTS_OF_SEASON);
                double share = offset == 0 ? 1 : 0.5;
                sums[part] += share * Math.min(MAX_SIZE, Math.abs(errors[row]) / typical);
                counts[part] += share;
            }
        }
        double usual = Stats.mean(sums) / Stats.mean(counts) + TINY;
        double prior = PRIOR * errors.length / PARTS_OF_SEASON;
        Arrays.setAll(widths, part -> (sums[part] / usual + prior) / (counts[part] + prior));
    }

    private int part(int step) {
        return step % season * PARTS_OF_SEASON / season;
    }
}
