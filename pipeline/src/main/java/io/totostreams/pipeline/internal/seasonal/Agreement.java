package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Stats;
import java.util.stream.IntStream;

/** How well some values were foretold by others. All is NaN if too few pairs are known. */
record Agreement(double correlation, double covariance, double slope) {
    private static final int LEAST_PAIRS = 6;
    private static final double STANDARD_ERRORS = 3;

    /** The values should be of about unit size. Any that are smaller than this are only rounding, which repeats too. */
    private static final double ROUNDING = 1e-9;

    /** Over a range of both arrays, of which half must be known. */
    static Agreement of(double[] actual, double[] foretold, int from, int to) {
        int[] known = IntStream.range(from, to)
                .filter(i -> !Double.isNaN(actual[i] + foretold[i]))
                .toArray();
        if (known.length < Math.max(LEAST_PAIRS, (to - from) / 2)) {
            return new Agreement(Double.NaN, Double.NaN, Double.NaN);
        }
        double[] y = Stats.centred(Stats.map(known.length, i -> actual[known[i]]));
        double[] x = Stats.centred(Stats.map(known.length, i -> foretold[known[i]]));
        double product = Stats.dot(x, y);
        double least = known.length * ROUNDING * ROUNDING;
        return new Agreement(
                product / Math.max(least, Math.sqrt(Stats.dot(x, x) * Stats.dot(y, y))),
                product / known.length,
                product / Math.max(least, Stats.dot(x, x)));
    }

    /** The correlation that so many independent pairs pass by chance about once in a thousand times. */
    static double beyondChance(double pairs) {
        return Math.tanh(STANDARD_ERRORS / Math.sqrt(pairs));
    }
}
