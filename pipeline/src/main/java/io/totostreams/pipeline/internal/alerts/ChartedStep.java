package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.rules.Band;
import org.jspecify.annotations.Nullable;

/** A step as the page draws it, with what was expected of it. */
public record ChartedStep(long time, double value, @Nullable Band expected) {
    /** A later record of the same step changes its value. A correction leaves what was expected as it is. */
    ChartedStep updatedBy(ChartedStep later) {
        return new ChartedStep(time, later.value, expected == null ? later.expected : expected);
    }
}
