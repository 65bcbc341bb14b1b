package io.totostreams.pipeline.internal.rules;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The start or the end of an alert. Times are event times, in epoch milliseconds.
 *
 * @param value that of the step or, for a breach, the median at the time of the breach
 */
public record Alert(
        Kind kind,
        boolean firing,
        long startedMillis,
        long atMillis,
        @Nullable Double value,
        @Nullable Band expected,
        @Nullable Long breachMillis,
        String summary) {
    /** A series has at most one open alert of each kind. */
    public enum Kind {
        ANOMALY,
        BREACH,
        NO_DATA;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static Alert resolved(Kind kind, long startedMillis, long atMillis, String summary) {
        return new Alert(kind, false, startedMillis, atMillis, null, null, null, summary);
    }
}
