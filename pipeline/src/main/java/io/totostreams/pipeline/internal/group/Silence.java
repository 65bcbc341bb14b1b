package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.IntervalWatcher;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.ClockState;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.GroupMember;
import java.time.Duration;
import java.util.stream.Stream;

/**
 * How long one series of a group has sent nothing.
 *
 * @param spacingMillis the time between its steps or, while it has none, its points; 0 if it has had only one
 * @param ageMillis how long it reported for
 */
record Silence(Group group, String series, long millis, long spacingMillis, long ageMillis) {
    private static final int MISSED_STEPS = 3;

    /** A series may pause for a tenth of its age, up to this long, before its history is given up for another's. */
    private static final Duration LONGEST_PAUSE = Duration.ofHours(1);

    private static final int PAUSES_PER_AGE = 10;

    /** Of each series of a group, up to a wall-clock time at which all input was in. */
    static Stream<Silence> in(Group group, long settledMillis) {
        long quietMillis = group.quietMillis(settledMillis);
        GroupClock clock = group.running().map(RunningGroup::clock).orElse(null);
        IntervalWatcher early = group.early().watcher();
        if (clock != null && !group.early().isEmpty()) {
            // Its newest points are not among its steps yet.
            return Stream.empty();
        }
        if (clock == null) {
            return early.series().stream()
                    .map(series -> new Silence(
                            group,
                            series,
                            quietMillis,
                            early.spanMillis(series) / Math.max(1, early.points(series) - 1),
                            early.spanMillis(series)));
        }
        long stepMillis = clock.grid().interval().meanMillis();
        return group.seriesNames().stream().map(series -> {
            GroupMember member = clock.members().get(series);
            if (member == null) {
                return new Silence(group, series, quietMillis, stepMillis, 0);
            }
            long first = BucketGrid.of(clock.grid().interval())
                    .map(member.history()::heldFrom)
                    .orElse(clock.firstStep());
            long last = member.history()
                    .lastObserved(ClockState.NEVER, Long.MAX_VALUE)
                    .orElse(clock.firstStep());
            // Its group may go on without it. Steps that are still open may have its points in a backlog.
            long missed = clock.hasSteps() ? Math.max(0, clock.firstOpenStep() - 1 - last) : 0;
            // One whose steps have all been archived has no last step.
            long steps = Math.max(
                    0,
                    (member.history().isDormant() ? clock.firstOpenStep() : last)
                            - Math.min(first, clock.firstOpenStep()));
            return new Silence(group, series, quietMillis + missed * stepMillis, stepMillis, steps * stepMillis);
        });
    }

    /** When it began, by the wall clock. That may be before its group was loaded. */
    long sinceMillis(long settledMillis) {
        return group.lastSeenMillis() - (millis - group.quietMillis(settledMillis));
    }

    /** Whether the series has probably gone. Collectors pause for up to {@code flushPeriod}. */
    boolean isLong(Duration flushPeriod) {
        long pause = spacingMillis == 0
                ? LONGEST_PAUSE.toMillis()
                : Math.min(LONGEST_PAUSE.toMillis(), ageMillis / PAUSES_PER_AGE);
        return millis > Math.max(Math.max(flushPeriod.toMillis(), pause), MISSED_STEPS * spacingMillis);
    }

    /** Whether it has too little history to be worth keeping from a series that may never come again. */
    boolean isYoung() {
        return ageMillis < LONGEST_PAUSE.toMillis();
    }
}
