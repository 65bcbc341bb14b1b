package io.totostreams.core.internal.stats;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Plain statistics of an array. A NaN spreads to the result. */
public final class Stats {
    private Stats() {}

    public static double mean(double[] x) {
        double sum = 0;
        for (double value : x) {
            sum += value;
        }
        return sum / x.length;
    }

    public static double meanAbsolute(double[] x) {
        return mean(map(x.length, i -> Math.abs(x[i])));
    }

    /** One longer than {@code x}: at each index, the sum of the values before it. */
    public static double[] runningSums(double[] x) {
        double[] sums = new double[x.length + 1];
        for (int i = 0; i < x.length; i++) {
            sums[i + 1] = sums[i] + x[i];
        }
        return sums;
    }

    public static double sampleVariance(double[] x) {
        double[] centred = centred(x);
        return dot(centred, centred) / (x.length - 1);
    }

    public static double[] centred(double[] x) {
        double mean = mean(x);
        return map(x.length, i -> x[i] - mean);
    }

    public static double[] minus(double[] a, double[] b) {
        double[] difference = new double[a.length];
        for (int i = 0; i < a.length; i++) {
            difference[i] = a[i] - b[i];
        }
        return difference;
    }

    public static double[] differences(double[] x) {
        return map(Math.max(0, x.length - 1), i -> x[i + 1] - x[i]);
    }

    public static double dot(double[] a, double[] b) {
        return lagged(a, b, 0);
    }

    /** The sum of {@code a[i] * b[i + lag]}. */
    public static double lagged(double[] a, double[] b, int lag) {
        double sum = 0;
        for (int i = 0; i + lag < b.length; i++) {
            sum += a[i] * b[i + lag];
        }
        return sum;
    }

    public static double[] map(int length, IntToDoubleFunction value) {
        double[] values = new double[length];
        Arrays.setAll(values, value);
        return values;
    }

    /** Interpolates between neighbours, as NumPy does. */
    public static double quantile(double[] sorted, double level) {
        double place = level * (sorted.length - 1);
        int below = (int) place;
        return sorted[below] + (place - below) * (sorted[Math.min(below + 1, sorted.length - 1)] - sorted[below]);
    }

    /** The quantiles 0.1 to 0.9 of values in any order, of which there must be at least one. */
    public static double[] deciles(double[] x) {
        double[] sorted = sorted(x);
        return map(9, level -> quantile(sorted, (level + 1) / 10.0));
    }

    /** From each step's nine deciles to [deciles, steps]. */
    public static double[][] byStep(int steps, IntFunction<double[]> deciles) {
        double[][] quantiles = new double[9][steps];
        for (int step = 0; step < steps; step++) {
            setStep(quantiles, step, deciles.apply(step));
        }
        return quantiles;
    }

    /** Puts one step's deciles into [deciles, steps]. */
    public static void setStep(double[][] quantiles, int step, double[] deciles) {
        for (int level = 0; level < deciles.length; level++) {
            quantiles[level][step] = deciles[level];
        }
    }

    /** The first place in a range at which a score is highest. */
    public static int placeOfHighest(int from, int to, IntToDoubleFunction score) {
        return IntStream.range(from, to)
                .reduce((best, place) -> score.applyAsDouble(place) > score.applyAsDouble(best) ? place : best)
                .orElseThrow();
    }

    public static double[] sorted(double[] x) {
        double[] sorted = x.clone();
        Arrays.sort(sorted);
        return sorted;
    }
}
