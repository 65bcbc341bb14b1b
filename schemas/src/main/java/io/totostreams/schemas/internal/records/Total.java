package io.totostreams.schemas.internal.records;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A series' total for the period that is under way; {@code Forecast.avsc} describes its fields. */
public record Total(
        String period,
        String of,
        Instant start,
        Instant end,
        Instant asOf,
        double soFar,
        long missingSteps,
        AlertRecord.Range expected,
        @Nullable Budget budget) {
    /** {@code overrunAt} is null unless the expected total is over the amount. */
    public record Budget(
            double amount, double chance, @Nullable Instant overrunAt) {}
}
