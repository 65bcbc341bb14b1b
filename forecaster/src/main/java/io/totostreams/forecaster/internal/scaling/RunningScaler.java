package io.totostreams.forecaster.internal.scaling;

/**
 * TimesFM's scaler: each patch is standardised by the mean and population deviation of everything up to its end.
 */
public final class RunningScaler {
    private RunningScaler() {}

    /** {@link Scaled#of} explains the arguments. */
    public static Scaled scale(double[] values, int patchSize, Moments before) {
        return Scaled.of(values, patchSize, before, running -> {
            double scale = running.populationScale();
            return value -> scale > 0 ? (value - running.mean()) / scale : 0;
        });
    }

    public static double unscale(float prediction, Moments context) {
        return context.mean() + context.populationScale() * prediction;
    }
}
