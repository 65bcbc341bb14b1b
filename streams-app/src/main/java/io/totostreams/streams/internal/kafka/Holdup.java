package io.totostreams.streams.internal.kafka;

import java.util.Locale;

/**
 * Why steps are not being judged.
 *
 * @param sinceMillis the wall-clock time up to which they have been
 * @param detail a sentence for a person
 */
public record Holdup(Cause cause, long sinceMillis, String detail) {
    /** In lower case, this is a metric's label. */
    public enum Cause {
        KAFKA_UNREACHABLE,
        OPEN_TRANSACTION,
        BACKLOG,
        OVERLOAD,
        REGISTRY,
        REBALANCE;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
