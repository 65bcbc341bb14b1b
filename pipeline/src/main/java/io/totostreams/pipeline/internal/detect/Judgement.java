package io.totostreams.pipeline.internal.detect;

import io.totostreams.schemas.internal.records.Verdict;
import org.jspecify.annotations.Nullable;

/** What the detector makes of a step: the verdict for its history record, and any anomaly for the alert rules. */
public record Judgement(Verdict verdict, @Nullable Anomaly anomaly) {
    public Judgement(Verdict verdict) {
        this(verdict, null);
    }
}
