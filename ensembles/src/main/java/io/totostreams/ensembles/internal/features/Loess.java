package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import org.jspecify.annotations.Nullable;

/** Local lines with tricube weights. On even steps each estimate is a fixed kernel, which is worked out once. */
final class Loess {
    private final int length;
    private final int window;
    private final int width;
    /** By the estimate's place in its window, from one step before it on. */
    private final double[] @Nullable [] kernels;

    Loess(int length, int window) {
        this.length = length;
        this.window = window;
        this.width = Math.min(window, length);
        this.kernels = new double[width + 2][];
    }

    double[] smooth(double[] x) {
        return Stats.map(length, i -> at(x, i));
    }

    /** The place may be one step beyond either end. */
    double at(double[] x, int place) {
        int from = Math.max(0, Math.min(length - width, place - window / 2));
        double[] kernel = kernels[place - from + 1];
        if (kernel == null) {
            kernel = kernel(place - from);
            kernels[place - from + 1] = kernel;
        }
        // Two sums, so that each addition need not wait for the last.
        double even = 0;
        double odd = 0;
        for (int i = 0; i + 1 < width; i += 2) {
            even += kernel[i] * x[from + i];
            odd += kernel[i + 1] * x[from + i + 1];
        }
        return even + odd + (width % 2 == 1 ? kernel[width - 1] * x[from + width - 1] : 0);
    }

    private double[] kernel(int place) {
        int reach = Math.max(place, width - 1 - place) + (window - width) / 2;
        double[] weights = new double[width];
        double total = 0;
        double first = 0;
        double second = 0;
        for (int i = 0; i < width; i++) {
            double distance = Math.abs(i - place) / (double) reach;
            double closeness = distance > 0.999 ? 0 : 1 - distance * distance * distance;
            weights[i] = closeness * closeness * closeness;
            total += weights[i];
            first += weights[i] * i;
            second += weights[i] * i * i;
        }
        double centre = first / total;
        double spread = second / total - centre * centre;
        // The original falls back to a local mean where the window is a sliver of the series.
        double tilt = Math.sqrt(spread) > 0.001 * (length - 1) ? (place - centre) / spread : 0;
        for (int i = 0; i < width; i++) {
            weights[i] *= (1 + tilt * (i - centre)) / total;
        }
        return weights;
    }
}
