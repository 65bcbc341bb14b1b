package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.function.BiConsumer;

/** What a split into trend, season and remainder shows. */
final class Decomposition {
    private Decomposition() {}

    static void describe(double[] x, int season, BiConsumer<String, Double> out) {
        int n = x.length;
        // With under two seasons the fit is exact, and tsfeatures gives only its rounding errors.
        if (n < 2 * season) {
            return;
        }
        Stl parts = season > 1 ? Stl.of(x, season) : new Stl(SuperSmoother.smooth(x), new double[n]);
        double[] detrended = Stats.minus(x, parts.trend());
        double[] remainder = Stats.minus(detrended, parts.seasonal());
        double noise = Stats.sampleVariance(remainder);
        out.accept("trend", strength(noise, Stats.minus(x, parts.seasonal()), 1e-10));
        double[] centred = Stats.centred(remainder);
        out.accept(
                "spike",
                Stats.sampleVariance(Stats.map(n, i -> (noise * (n - 1) - centred[i] * centred[i]) / (n - 2))));
        double[] line = Stats.centred(Stats.map(n, i -> i));
        out.accept("linearity", projection(parts.trend(), line));
        out.accept("curvature", projection(parts.trend(), Stats.centred(Stats.map(n, i -> line[i] * line[i]))));
        Correlations.describeLags("e", remainder, 10, out);
        if (season > 1) {
            out.accept("seasonal_strength", strength(noise, detrended, Math.ulp(1.0)));
            out.accept("peak", Stats.placeOfHighest(0, n, i -> parts.seasonal()[i]) % season + 1.0);
            out.accept("trough", Stats.placeOfHighest(0, n, i -> -parts.seasonal()[i]) % season + 1.0);
        }
    }

    private static double strength(double noise, double[] partWithNoise, double negligible) {
        double variance = Stats.sampleVariance(partWithNoise);
        return variance < negligible ? 0 : Math.max(0, 1 - noise / variance);
    }

    private static double projection(double[] x, double[] direction) {
        return Stats.dot(x, direction) / Math.sqrt(Stats.dot(direction, direction));
    }
}
