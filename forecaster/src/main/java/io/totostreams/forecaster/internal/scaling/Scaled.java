package io.totostreams.forecaster.internal.scaling;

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
}
