package io.totostreams.schemas.internal.records;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A record of a covariate topic; {@code Covariate.avsc} describes its fields. */
public record CovariateRecord(
        String name,
        Map<String, String> tags,
        Instant start,
        @Nullable Instant end,
        double value,
        @Nullable Double effect) {
    /** With nothing assumed of its effect. */
    public CovariateRecord(String name, Map<String, String> tags, Instant start, @Nullable Instant end, double value) {
        this(name, tags, start, end, value, null);
    }
}
