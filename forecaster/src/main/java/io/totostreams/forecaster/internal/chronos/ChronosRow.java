package io.totostreams.forecaster.internal.chronos;

import io.totostreams.forecaster.internal.scaling.CausalScaler;
import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.model.internal.chronos.ChronosConfig;
import java.util.Arrays;

/**
 * One series or covariate as Chronos-2 reads it.
 *
 * @param values from the start of the context to the end of the horizon's last patch, NaN where missing. A series has
 *     none past the origin.
 * @param origin its place among them
 */
public record ChronosRow(double[] values, int origin, Moments context) {
    /** What stands in for the deviation of a row that has none, as in the official package. */
    private static final double FLAT_SCALE = 1e-5;

    /** What {@code known} lacks of {@code length} is missing. */
    public static ChronosRow of(double[] known, int origin, int length) {
        double[] values = Arrays.copyOf(known, length);
        Arrays.fill(values, known.length, length, Double.NaN);
        return new ChronosRow(values, origin, Moments.NONE.plus(values, 0, origin));
    }

    /** With the separator that stands at the origin. */
    int tokens(ChronosConfig config) {
        return values.length / config.patchSize() + 1;
    }

    /**
     * Writes one token's inputs, and returns whether other tokens may see it: a patch of the context needs a value for
     * that.
     */
    public boolean writeToken(int token, ChronosConfig config, float[] inputs, int start) {
        int size = config.patchSize();
        int separator = origin / size;
        if (token == separator) {
            inputs[start + ChronosConfig.INPUTS_PER_STEP * size] = 1;
            return true;
        }
        int first = (token > separator ? token - 1 : token) * size;
        boolean seen = token > separator;
        for (int step = 0; step < size; step++) {
            double value = values[first + step];
            inputs[start + step] = (float) (first + step - origin) / config.timeScale();
            if (!Double.isNaN(value)) {
                inputs[start + size + step] = scaled(value);
                inputs[start + 2 * size + step] = 1;
                seen = true;
            }
        }
        return seen;
    }

    /** A flat series stays flat, whatever its unit. */
    double unscale(float prediction) {
        return context.mean() + context.populationScale() * Math.sinh(prediction);
    }

    public float scaled(double value) {
        return (float)
                CausalScaler.asinh((value - context.mean()) / (isFlat() ? FLAT_SCALE : context.populationScale()));
    }

    public boolean isFlat() {
        return context.populationScale() == 0;
    }
}
