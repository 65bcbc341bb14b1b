package io.totostreams.forecaster.internal.scaling;

import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;

/**
 * Patches of one series as a network reads them.
 *
 * @param features each patch's inputs, one patch after another
 * @param moments for each patch, the statistics at its end
 */
public record Scaled(float[] features, Moments[] moments) {
    /** The statistics at the end of the last patch. */
    public Moments last() {
        return moments[moments.length - 1];
    }

    /**
     * Scales whole patches, NaN where missing, that follow those summed up by {@code before}. A patch's features are
     * its scaled values and then a flag of 1 for each missing one.
     *
     * @param scaling gives a patch's from the statistics at its end
     */
    static Scaled of(double[] values, int patchSize, Moments before, Function<Moments, DoubleUnaryOperator> scaling) {
        Moments[] moments = new Moments[values.length / patchSize];
        float[] features = new float[2 * values.length];
        Moments running = before;
        for (int patch = 0; patch < moments.length; patch++) {
            int start = patch * patchSize;
            running = running.plus(values, start, start + patchSize);
            moments[patch] = running;
            DoubleUnaryOperator scale = scaling.apply(running);
            for (int step = 0; step < patchSize; step++) {
                double value = values[start + step];
                if (Double.isNaN(value)) {
                    features[2 * start + patchSize + step] = 1;
                } else {
                    features[2 * start + step] = (float) scale.applyAsDouble(value);
                }
            }
        }
        return new Scaled(features, moments);
    }
}
