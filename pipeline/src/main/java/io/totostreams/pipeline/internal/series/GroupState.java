package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Interval;
import org.jspecify.annotations.Nullable;

/**
 * What is stored of a group.
 *
 * @param interval null until it has been inferred
 * @param lastSeenMillis the wall clock at a recent point
 * @param firstEarly with {@code endEarly}, the range of sequence numbers of the points that wait for the interval
 */
public record GroupState(
        @Nullable Interval interval, ClockState clock, long lastSeenMillis, long firstEarly, long endEarly) {
    /** A group that has had no point yet. */
    public static GroupState fresh(@Nullable Interval interval, long nowMillis) {
        return new GroupState(interval, ClockState.UNSTARTED, nowMillis, 0, 0);
    }

    /** Whether it has had one point, or points in one step only. */
    public boolean isUnproven() {
        return interval == null
                ? endEarly - firstEarly <= 1
                : endEarly == firstEarly && clock.endStep() - 1 == clock.firstStep();
    }
}
