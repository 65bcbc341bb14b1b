package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Band;
import org.jspecify.annotations.Nullable;

/** How well a series has been forecast: running means over its last thousand or so judged steps. */
public record Accuracy(int steps, double mae, double meanAbsoluteValue, double coverage) {
    static final Accuracy NONE = new Accuracy(0, 0, 0, 0);

    private static final int REMEMBERED_STEPS = 1000;

    /** Fewer steps than this say too little to rank a series by. */
    private static final int STEPS_TO_RANK = 32;

    /** Null for a series that is too young, or always zero. */
    public @Nullable Double relativeError() {
        return steps < STEPS_TO_RANK || !Double.isFinite(mae / meanAbsoluteValue) ? null : mae / meanAbsoluteValue;
    }

    Accuracy plus(double value, Band expected) {
        int count = Math.min(steps + 1, REMEMBERED_STEPS);
        return new Accuracy(
                count,
                mae + (Math.abs(value - expected.median()) - mae) / count,
                meanAbsoluteValue + (Math.abs(value) - meanAbsoluteValue) / count,
                coverage + ((expected.contains(value) ? 1 : 0) - coverage) / count);
    }
}
