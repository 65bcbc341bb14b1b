package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.detect.Judgement;
import org.jspecify.annotations.Nullable;

/** One closed step of a series. {@code expected} is null if no forecast covers it. */
record Step(
        long startMillis,
        long endMillis,
        double value,
        @Nullable Band expected,
        Judgement judgement) {}
