package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;

/**
 * The slope of the log of the rescaled range over growing prefixes. A prefix's range is that of its running sum about
 * a line, so it is found on the sum's convex hull, without a pass over the prefix.
 */
final class Hurst {
    private final double[] sums;
    private final int[] corners;
    private int size;

    private Hurst(int length) {
        this.sums = new double[length];
        this.corners = new int[length];
    }

    /** NaN if the first two values are equal. */
    static double exponent(double[] x) {
        Hurst upper = new Hurst(x.length);
        Hurst lower = new Hurst(x.length);
        double[] logRanges = new double[x.length];
        double sum = 0;
        double variation = 0;
        for (int i = 0; i < x.length; i++) {
            double meanBefore = i == 0 ? 0 : sum / i;
            sum += x[i];
            double mean = sum / (i + 1);
            variation += (x[i] - meanBefore) * (x[i] - mean);
            logRanges[i] = Math.log((upper.highestAbove(i, sum, mean) + lower.highestAbove(i, -sum, -mean))
                    / Math.sqrt(variation / (i + 1)));
        }
        double[] logLengths = Stats.centred(Stats.map(x.length - 1, i -> Math.log(i + 2)));
        return Stats.dot(logLengths, Arrays.copyOfRange(logRanges, 1, x.length)) / Stats.dot(logLengths, logLengths);
    }

    /** Adds a step to the hull, and returns how far the hull rises above a line of this slope. */
    private double highestAbove(int step, double sum, double slope) {
        sums[step] = sum;
        while (size > 1 && slope(corners[size - 2], corners[size - 1]) <= slope(corners[size - 1], step)) {
            size--;
        }
        corners[size++] = step;
        int low = 0;
        for (int high = size - 1; low < high; ) {
            int middle = (low + high) / 2;
            if (slope(corners[middle], corners[middle + 1]) > slope) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return sums[corners[low]] - (corners[low] + 1) * slope;
    }

    private double slope(int from, int to) {
        return (sums[to] - sums[from]) / (to - from);
    }
}
