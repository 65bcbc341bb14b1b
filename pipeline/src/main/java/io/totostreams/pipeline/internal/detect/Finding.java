package io.totostreams.pipeline.internal.detect;

import org.jspecify.annotations.Nullable;

/**
 * What the detector makes of one step.
 *
 * @param normalLow with {@code normalHigh}, the range outside which a value alerts; infinite on a side that never does
 * @param score how far out the step is, where 1 is enough to page
 * @param anomaly null unless one that the user hears of is under way, or ends here
 */
record Finding(
        double normalLow,
        double normalHigh,
        double score,
        @Nullable Ongoing anomaly) {
    /**
     * @param score that of this step if it would start the alert by itself, and otherwise 0
     * @param usual the value that it was measured from
     * @param resolution null while it goes on
     */
    record Ongoing(
            long firstStep,
            boolean isNews,
            Shape shape,
            double score,
            double usual,
            @Nullable Resolution resolution) {}
}
