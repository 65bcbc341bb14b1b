package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** The statistics of four classical tests, for a series that has been standardised. */
final class Hypotheses {
    private static final int ARCH_LAGS = 12;

    private Hypotheses() {}

    static void describe(double[] x, BiConsumer<String, Double> out) {
        int n = x.length;
        int lags = (int) (4 * Math.pow(n / 100.0, 0.25));
        double[] next = Arrays.copyOfRange(x, 1, n);
        double[] previous = Arrays.copyOf(x, n - 1);
        double[] unexplained = residuals(next, List.of(previous));
        out.accept("arch_lm", arch(x));
        out.accept("unitroot_kpss", kpss(x, lags));
        out.accept("unitroot_pp", phillipsPerron(next, previous, unexplained, lags));
        // Teräsvirta's test: how much a square and a cube add to one lag.
        double[] left = residuals(
                next, List.of(previous, Stats.map(n - 1, i -> x[i] * x[i]), Stats.map(n - 1, i -> x[i] * x[i] * x[i])));
        out.accept("nonlinearity", 10 * Math.log(Stats.dot(unexplained, unexplained) / Stats.dot(left, left)));
    }

    /** How well the squares' own lags explain them. */
    private static double arch(double[] x) {
        double[] squares = Stats.map(x.length, i -> x[i] * x[i]);
        List<double[]> byLag = IntStream.rangeClosed(0, ARCH_LAGS)
                .mapToObj(lag -> Arrays.copyOfRange(squares, ARCH_LAGS - lag, x.length - lag))
                .toList();
        double[] left = residuals(byLag.get(0), byLag.subList(1, byLag.size()));
        return 1 - Stats.sampleVariance(left) / Stats.sampleVariance(byLag.get(0));
    }

    private static double kpss(double[] x, int lags) {
        double running = 0;
        double squares = 0;
        for (double value : x) {
            running += value;
            squares += running * running;
        }
        return squares / x.length / (Stats.dot(x, x) + 2 * bartlett(x, lags));
    }

    /** The package's own variant, which is not the textbook's. */
    private static double phillipsPerron(double[] next, double[] previous, double[] unexplained, int lags) {
        double n = next.length;
        double[] centred = Stats.centred(previous);
        double persistence = Stats.dot(centred, next) / Stats.dot(centred, centred);
        return n * (persistence - 1) - n * bartlett(unexplained, lags) / (Stats.sampleVariance(next) * (n - 1));
    }

    private static double bartlett(double[] x, int lags) {
        return IntStream.rangeClosed(1, lags)
                .mapToDouble(lag -> (1 - lag / (lags + 1.0)) * Stats.lagged(x, x, lag))
                .sum();
    }

    /** What least squares on a constant and these columns leaves of y. Columns that add nothing are passed over. */
    private static double[] residuals(double[] y, List<double[]> columns) {
        double[] rest = Stats.centred(y);
        List<double[]> basis = new ArrayList<>();
        for (double[] column : columns) {
            double[] direction = Stats.centred(column);
            basis.forEach(earlier -> removeShareOf(earlier, direction));
            if (Stats.dot(direction, direction) > 1e-20 * Stats.dot(column, column)) {
                basis.add(direction);
                removeShareOf(direction, rest);
            }
        }
        return rest;
    }

    private static void removeShareOf(double[] direction, double[] x) {
        double share = Stats.dot(direction, x) / Stats.dot(direction, direction);
        for (int i = 0; i < x.length; i++) {
            x[i] -= share * direction[i];
        }
    }
}
