package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.HashMap;
import java.util.Map;

/** Cleveland's seasonal-trend decomposition by loess, with the windows of statsmodels and no robustness passes. */
record Stl(double[] trend, double[] seasonal) {
    private static final int SEASONAL_WINDOW = 13;
    private static final int PASSES = 5;

    static Stl of(double[] x, int period) {
        int n = x.length;
        Loess ofTrend = new Loess(n, (int) Math.ceil(1.5 * period / (1 - 1.5 / SEASONAL_WINDOW)) | 1);
        Loess lowPass = new Loess(n, (period + 1) | 1);
        Map<Integer, Loess> ofPhases = new HashMap<>();
        Stl parts = new Stl(new double[n], new double[n]);
        for (int pass = 0; pass < PASSES; pass++) {
            double[] trend = parts.trend();
            // Each phase is smoothed across cycles, and carried one cycle past both ends.
            double[] cycles = new double[n + 2 * period];
            for (int phase = 0; phase < period; phase++) {
                int first = phase;
                double[] values = Stats.map(
                        (n - phase + period - 1) / period, k -> x[first + k * period] - trend[first + k * period]);
                Loess loess = ofPhases.computeIfAbsent(values.length, length -> new Loess(length, SEASONAL_WINDOW));
                for (int k = -1; k <= values.length; k++) {
                    cycles[phase + (k + 1) * period] = loess.at(values, k);
                }
            }
            double[] drift = lowPass.smooth(movingMean(movingMean(movingMean(cycles, period), period), 3));
            double[] seasonal = Stats.map(n, i -> cycles[period + i] - drift[i]);
            parts = new Stl(ofTrend.smooth(Stats.minus(x, seasonal)), seasonal);
        }
        return parts;
    }

    private static double[] movingMean(double[] x, int width) {
        double[] sums = Stats.runningSums(x);
        return Stats.map(x.length - width + 1, i -> (sums[i + width] - sums[i]) / width);
    }
}
