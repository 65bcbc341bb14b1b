package io.totostreams.forecaster.internal.scaling;

import java.util.Arrays;

/**
 * Toto 2.0's scaler: each patch is standardised by everything observed up to its own end, then squashed by asinh.
 * The arithmetic is in double and only its results become float, so a counter near 1e12 keeps its variation.
 */
public final class CausalScaler {
    /** Patches with fewer observations behind them borrow the statistics of the first this many. */
    public static final int MIN_OBSERVATIONS = 8;

    /** Quantiles stay within this many standard deviations of the observed range. */
    private static final double CAP = 1e4;

    private CausalScaler() {}

    /** {@link Scaled#of} explains the arguments. */
    public static Scaled scale(double[] values, int patchSize, Moments before) {
        return Scaled.of(values, patchSize, before, running -> {
            Moments used = isSettled(running) ? running : before.plus(values, 0, values.length, MIN_OBSERVATIONS);
            double scale = used.scale();
            return value -> scale > 0 ? asinh((value - used.mean()) / scale) : 0;
        });
    }

    /** Whether the patches summed up here scale the same whatever follows them. */
    public static boolean isSettled(Moments moments) {
        return moments.count() == 0 || moments.count() >= MIN_OBSERVATIONS;
    }

    /** One step's quantiles in the series' own unit, capped and in ascending order. */
    public static double[] unscale(float[] predictions, int from, int quantiles, Moments context) {
        double scale = context.scale();
        double[] values = new double[quantiles];
        for (int i = 0; i < quantiles; i++) {
            double value = scale > 0 ? context.mean() + scale * Math.sinh(predictions[from + i]) : context.mean();
            values[i] = Math.max(context.min() - CAP * scale, Math.min(context.max() + CAP * scale, value));
        }
        Arrays.sort(values);
        return values;
    }

    public static double asinh(double x) {
        return Math.copySign(Math.log(Math.abs(x) + Math.sqrt(x * x + 1)), x);
    }
}
