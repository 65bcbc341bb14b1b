package io.totostreams.forecaster.internal.grid;

import java.util.Comparator;

/**
 * One value as a collector reported it. Two that compare as equal are one reading, sent twice.
 *
 * @param serial tells apart readings of one millisecond: its nanoseconds, if the collector gave them
 * @param startMillis when a counter began to count, or 0 if that is unknown
 */
public record Reading(long epochMillis, int serial, double value, long startMillis) implements Comparable<Reading> {
    private static final Comparator<Reading> IN_TIME = Comparator.comparingLong(Reading::epochMillis)
            .thenComparingInt(Reading::serial)
            .thenComparingDouble(Reading::value);

    public static Reading of(long epochMillis, double value) {
        return new Reading(epochMillis, 0, value, 0);
    }

    /** For a total that does not continue the one before it, so that no increase is counted up to it. */
    public Reading asFirst() {
        return new Reading(epochMillis, serial, value, epochMillis + 1);
    }

    /** A start that is not before the time is how OTLP says that a total was counted since nobody knows when. */
    boolean hasUnknownStart() {
        return startMillis != 0 && startMillis >= epochMillis;
    }

    @Override
    public int compareTo(Reading other) {
        return IN_TIME.compare(this, other);
    }
}
