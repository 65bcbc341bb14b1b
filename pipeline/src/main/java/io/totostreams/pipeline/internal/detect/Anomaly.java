package io.totostreams.pipeline.internal.detect;

import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An anomaly that the user hears of, at one of its steps. {@link EpisodeTracker} alone decides when it begins and ends.
 *
 * @param isNews whether this is the first step at which they hear of it
 * @param score that of this step if it would start the alert by itself, and otherwise 0
 * @param usualLow with {@code usualHigh}, the range of most normal values
 * @param mayPage false while its series has too little history
 * @param resolution null while it goes on
 */
public record Anomaly(
        long startedMillis,
        boolean isNews,
        Shape shape,
        double score,
        double usualLow,
        double usualHigh,
        boolean byLikeDays,
        boolean mayPage,
        @Nullable Resolution resolution) {
    Verdict.Anomaly toRecord() {
        return new Verdict.Anomaly(
                Instant.ofEpochMilli(startedMillis),
                shape.label(),
                score,
                usualLow,
                usualHigh,
                byLikeDays,
                mayPage,
                resolution == null ? null : resolution.label());
    }
}
