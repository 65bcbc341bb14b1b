package io.totostreams.schemas.internal.records;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What the anomaly detector made of a step. {@code ClosedStep.avsc} describes these fields, which it has among its own.
 */
public record Verdict(
        @Nullable String skipped,
        @Nullable Double normalLow,
        @Nullable Double normalHigh,
        @Nullable Double score,
        @Nullable Anomaly anomaly) {
    /** Of a correction, and of a job that does not look for anomalies. */
    public static final Verdict NONE = new Verdict(null, null, null, null, null);

    // Why a step was not judged.
    public static final Verdict LEARNING = skipped("learning");
    public static final Verdict MUTED = skipped("muted");
    public static final Verdict UNFINISHED = skipped("unfinished");
    public static final Verdict RESET = skipped("reset");
    public static final Verdict NO_FORECAST = skipped("no_forecast");

    /** An anomaly that is under way at a step, or that ends there. */
    public record Anomaly(
            Instant startedAt,
            String shape,
            double score,
            double usualLow,
            double usualHigh,
            boolean byLikeDays,
            boolean mayPage,
            @Nullable String resolution) {}

    private static Verdict skipped(String reason) {
        return new Verdict(reason, null, null, null, null);
    }
}
