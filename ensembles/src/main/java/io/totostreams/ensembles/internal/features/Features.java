package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** The features of one window, by name. One that cannot be computed is NaN. */
public final class Features {
    /** The package's {@code heterogeneity} has given NaN for the last four since statsmodels retired its AR class. */
    public static final List<String> NAMES = List.of(
            ("series_length nperiods seasonal_period x_acf1 x_acf10 diff1_acf1 diff1_acf10 diff2_acf1 diff2_acf10 "
                            + "seas_acf1 x_pacf5 diff1x_pacf5 diff2x_pacf5 seas_pacf trend spike linearity curvature e_acf1 "
                            + "e_acf10 seasonal_strength peak trough alpha beta hw_alpha hw_beta hw_gamma arch_lm lumpiness "
                            + "stability crossing_points flat_spots entropy hurst nonlinearity unitroot_kpss unitroot_pp "
                            + "arch_acf garch_acf arch_r2 garch_r2")
                    .split(" "));

    private static final int SHORTEST = 16;

    private Features() {}

    /** As in the package, a window that has a gap or is constant has next to no features. */
    public static Map<String, Double> of(double[] window, int season) {
        Map<String, Double> features = new LinkedHashMap<>();
        NAMES.forEach(name -> features.put(name, Double.NaN));
        BiConsumer<String, Double> out =
                (name, value) -> features.put(name, Double.isFinite(value) ? value : Double.NaN);
        out.accept("series_length", (double) window.length);
        out.accept("nperiods", season > 1 ? 1.0 : 0.0);
        out.accept("seasonal_period", (double) season);
        double deviation = Math.sqrt(Stats.sampleVariance(window));
        if (window.length >= SHORTEST && deviation > 0 && Arrays.stream(window).anyMatch(value -> value != window[0])) {
            double[] x = Arrays.stream(Stats.centred(window))
                    .map(value -> value / deviation)
                    .toArray();
            Correlations.describe(x, season, out);
            Decomposition.describe(x, season, out);
            ExponentialSmoothing.describe(x, season, out);
            Roughness.describe(x, season, out);
            Hypotheses.describe(x, out);
            out.accept("entropy", Spectrum.entropy(x));
            out.accept("hurst", Hurst.exponent(x));
        }
        return features;
    }
}
