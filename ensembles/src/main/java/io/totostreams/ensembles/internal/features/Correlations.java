package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.function.BiConsumer;

/** Autocorrelations, plain and partial, of a series and its differences. */
final class Correlations {
    private Correlations() {}

    static void describe(double[] x, int season, BiConsumer<String, Double> out) {
        double[] once = Stats.differences(x);
        double[] ofSeries = describeLags("x", x, Math.max(season, 10), out);
        double[] ofOnce = describeLags("diff1", once, 10, out);
        double[] ofTwice = describeLags("diff2", Stats.differences(once), 10, out);
        out.accept("diff1x_pacf5", squares(partial(ofOnce, 5), 5));
        out.accept("diff2x_pacf5", squares(partial(ofTwice, 5), 5));
        if (season > 1 && season < x.length) {
            out.accept("seas_acf1", ofSeries[season]);
        }
        // tsfeatures asks for all its lags at once, and gets none if they reach past the middle.
        if (Math.max(season, 5) <= x.length / 2) {
            double[] partial = partial(ofSeries, Math.max(season, 5));
            out.accept("x_pacf5", squares(partial, 5));
            out.accept("seas_pacf", season > 1 ? partial[season] : Double.NaN);
        }
    }

    /** Returns the autocorrelations from lag 0 on. */
    static double[] describeLags(String prefix, double[] x, int lags, BiConsumer<String, Double> out) {
        double[] centred = Stats.centred(x);
        double variation = Stats.dot(centred, centred);
        double[] correlations =
                Stats.map(Math.min(lags + 1, x.length), lag -> Stats.lagged(centred, centred, lag) / variation);
        out.accept(prefix + "_acf1", correlations[1]);
        out.accept(prefix + "_acf10", squares(correlations, 10));
        return correlations;
    }

    /** By the Levinson-Durbin recursion. */
    private static double[] partial(double[] correlations, int lags) {
        double[] partial = new double[lags + 1];
        double[] weights = new double[lags + 1];
        double error = 1;
        for (int order = 1; order <= lags; order++) {
            double unexplained = correlations[order];
            for (int lag = 1; lag < order; lag++) {
                unexplained -= weights[lag] * correlations[order - lag];
            }
            partial[order] = unexplained / error;
            double[] before = weights.clone();
            for (int lag = 1; lag < order; lag++) {
                weights[lag] -= partial[order] * before[order - lag];
            }
            weights[order] = partial[order];
            error *= 1 - partial[order] * partial[order];
        }
        return partial;
    }

    private static double squares(double[] byLag, int lags) {
        return Arrays.stream(byLag, 1, lags + 1).map(value -> value * value).sum();
    }
}
