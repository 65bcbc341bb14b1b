package io.totostreams.forecaster.internal.scaling;

import io.totostreams.model.internal.toto1.Toto1Config;
import io.totostreams.model.internal.toto1.Toto1Config.Scaler;

/**
 * Toto 1.0's three scalers. Each adds a constant to the variance, so the forecast depends on the series' unit.
 *
 * <p>The network has no flag for a missing value, and reads whatever stands there. A gap therefore repeats the value
 * before it, and steps before the first value sit at the mean. Neither counts towards the statistics.
 *
 * @param context the statistics of the whole context
 */
public record Toto1Scaler(Toto1Config config, Moments context) {
    private static final double CAUSAL_FLOOR = 0.1;
    private static final double WHOLE_CONTEXT_FLOOR = 1e-3;

    /**
     * One scaled patch. Its token's prediction for step {@code i} of the next patch is {@code means[i] + scales[i]·y}.
     *
     * @param after the statistics at its end
     */
    public record Patch(float[] features, double[] means, double[] scales, Moments after) {}

    /** Scales the patch that starts at {@code values[from]}, with NaN where a value is missing. */
    public Patch scale(double[] values, int from, Moments before) {
        int size = config.patchSize();
        Patch patch =
                new Patch(new float[size], new double[size], new double[size], before.plus(values, from, from + size));
        Moments running = before;
        for (int step = 0; step < size; step++) {
            running = running.plus(values, from + step, from + step + 1);
            Moments used =
                    switch (config.scaler()) {
                        case UP_TO_PATCH -> patch.after();
                        case UP_TO_STEP -> running;
                        case WHOLE_CONTEXT -> context;
                    };
            patch.means()[step] = used.mean();
            patch.scales()[step] =
                    config.scaler() == Scaler.WHOLE_CONTEXT ? overall(WHOLE_CONTEXT_FLOOR) : clamp(causal(used));
            if (running.count() > 0) {
                patch.features()[step] = (float) ((running.last() - used.mean()) / patch.scales()[step]);
            }
        }
        return patch;
    }

    /**
     * Whether a patch that ends in these statistics owes nothing to the rest of the context, and so may be cached. The
     * clamp looks at the whole context, but it only bites on series with deviations in the billions.
     */
    public boolean isCausal(Moments atEndOfPatch) {
        double scale = causal(atEndOfPatch);
        // A flat patch is all zeros on any scale.
        return config.scaler() != Scaler.WHOLE_CONTEXT && (atEndOfPatch.squares() == 0 || clamp(scale) == scale);
    }

    private static double causal(Moments moments) {
        return Math.sqrt(moments.squares() / Math.max(1, moments.count() - 1) + CAUSAL_FLOOR);
    }

    private double overall(double floor) {
        return Math.sqrt(context.squares() / Math.max(1, context.count()) + floor);
    }

    private double clamp(double scale) {
        double range = Math.pow(10, config.clampExponent());
        return Math.min(overall(CAUSAL_FLOOR) * range, Math.max(overall(CAUSAL_FLOOR) / range, scale));
    }
}
