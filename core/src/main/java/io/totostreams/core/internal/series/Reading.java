package io.totostreams.core.internal.series;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * One value as a collector reported it. Two that compare as equal are one reading, sent twice.
 *
 * @param serial tells apart readings of one millisecond: its nanoseconds, if the collector gave them
 * @param startMillis when a counter or a delta began to count, or 0 if that is unknown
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

    /** For a delta: whether it says since when it has counted, and that is recent enough to share it among steps. */
    public boolean coversAStretch(Grid grid) {
        return startMillis != 0
                && startMillis < epochMillis
                && grid.step(epochMillis) - grid.step(startMillis) <= Kind.MAX_GAP_STEPS;
    }

    /** Adds the part of such a delta that falls in a step. The step's support is the milliseconds that are covered. */
    public Aggregation.@Nullable Partial addShare(Aggregation.@Nullable Partial sum, long step, Grid grid) {
        long covered =
                Math.min(epochMillis, grid.startMillis(step + 1)) - Math.max(startMillis, grid.startMillis(step));
        if (covered <= 0) {
            return sum;
        }
        double share = value * ((double) covered / (double) (epochMillis - startMillis));
        return sum == null
                ? new Aggregation.Partial(share, covered)
                : new Aggregation.Partial(sum.value() + share, sum.support() + covered);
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
