package io.totostreams.pipeline.internal.rules;

import io.totostreams.schemas.internal.records.Verdict;
import org.jspecify.annotations.Nullable;

/** One closed step of a series. {@code expected} is null if no forecast covers it. */
public record Step(
        long startMillis,
        long endMillis,
        double value,
        @Nullable Band expected,
        Verdict verdict) {}
