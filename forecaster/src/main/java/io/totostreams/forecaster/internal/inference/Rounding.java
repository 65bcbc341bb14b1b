package io.totostreams.forecaster.internal.inference;

/** Drops the digits of a forecast that are far below its own uncertainty, whatever its level. */
public final class Rounding {
    private static final int DIGITS_OF_SPREAD = 6;
    private static final double LARGEST_EXACT_INTEGER = 0x1p53;

    private Rounding() {}

    /** Takes and gives [deciles, steps]. The order of the deciles is kept. */
    public static double[][] toSpread(double[][] quantiles) {
        double[][] rounded = new double[quantiles.length][quantiles[0].length];
        for (int step = 0; step < quantiles[0].length; step++) {
            double low = quantiles[0][step];
            double high = quantiles[quantiles.length - 1][step];
            double decimals = DIGITS_OF_SPREAD - Math.ceil(Math.log10(high - low));
            double power = Math.pow(10, Math.abs(decimals));
            // With no spread at all the power is infinite, and every digit stays.
            boolean spare = decimals < 0 || Math.max(-low, high) * power < LARGEST_EXACT_INTEGER;
            for (int level = 0; level < quantiles.length; level++) {
                double value = quantiles[level][step];
                if (spare) {
                    value = decimals < 0 ? Math.rint(value / power) * power : Math.rint(value * power) / power;
                }
                rounded[level][step] = value + 0.0;
            }
        }
        return rounded;
    }
}
