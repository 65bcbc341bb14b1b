package io.totostreams.pipeline.internal.rules;

import io.totostreams.schemas.internal.records.AlertRecord;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The start, the rise or the end of an alert. Times are event times, in epoch milliseconds.
 *
 * @param value that of the step; null for a breach, and what was spent for a budget
 * @param resolution null while it fires
 */
public record Alert(
        Kind kind,
        long startedMillis,
        long atMillis,
        @Nullable Double value,
        @Nullable Band expected,
        @Nullable Long breachMillis,
        String summary,
        AlertRecord.Extent extent,
        Urgency urgency,
        @Nullable Resolution resolution) {
    /** A series has at most one open alert of each kind. */
    public enum Kind {
        ANOMALY,
        BREACH,
        NO_DATA,
        BUDGET;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Of a kind that the user asked for by name, and which therefore always pages. */
    static Alert firing(
            Kind kind, long atMillis, @Nullable Band expected, @Nullable Long breachMillis, String summary) {
        return new Alert(
                kind,
                atMillis,
                atMillis,
                null,
                expected,
                breachMillis,
                summary,
                AlertRecord.Extent.NONE,
                Urgency.ALWAYS,
                null);
    }

    static Alert resolved(Kind kind, long startedMillis, long atMillis, Resolution resolution, String summary) {
        return new Alert(
                kind,
                startedMillis,
                atMillis,
                null,
                null,
                null,
                summary,
                AlertRecord.Extent.NONE,
                Urgency.NEVER,
                resolution);
    }

    public boolean firing() {
        return resolution == null;
    }

    public Alert noting(String more) {
        return new Alert(
                kind,
                startedMillis,
                atMillis,
                value,
                expected,
                breachMillis,
                summary + "; " + more,
                extent,
                urgency,
                resolution);
    }

    Alert atValue(double stepValue, @Nullable Band band) {
        return new Alert(
                kind, startedMillis, atMillis, stepValue, band, breachMillis, summary, extent, urgency, resolution);
    }
}
