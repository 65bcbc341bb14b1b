package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Band;
import org.jspecify.annotations.Nullable;

/** A step as the page draws it, with what was expected of it and the range outside which it would have alerted. */
public record ChartedStep(
        long time,
        double value,
        @Nullable Band expected,
        @Nullable Double normalLow,
        @Nullable Double normalHigh) {
    /** A later record of the same step changes its value. A correction leaves the rest as it is. */
    ChartedStep updatedBy(ChartedStep later) {
        return new ChartedStep(
                time,
                later.value,
                expected == null ? later.expected : expected,
                normalLow == null ? later.normalLow : normalLow,
                normalHigh == null ? later.normalHigh : normalHigh);
    }
}
