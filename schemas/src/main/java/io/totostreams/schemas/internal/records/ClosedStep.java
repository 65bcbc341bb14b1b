package io.totostreams.schemas.internal.records;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A record of the history topic; {@code ClosedStep.avsc} describes its fields. */
public record ClosedStep(
        Subject subject,
        Instant timestamp,
        long intervalMs,
        double value,
        boolean correction,
        @Nullable Judge judgedBy,
        long warmUpSteps,
        @Nullable String unit,
        Verdict verdict) {

    /** A forecast of the same job and series, and the step's place in its horizon. */
    public record Judge(Instant origin, int revision, int ahead) {}
}
