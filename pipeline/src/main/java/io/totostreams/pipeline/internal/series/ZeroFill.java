package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import java.time.Duration;
import java.util.Collection;
import java.util.Optional;

/**
 * Counts the empty steps of a group's deltas as 0, if its job asks for that. A collector sends nothing when nothing
 * happened.
 */
record ZeroFill(boolean wanted, Grid grid) {
    /** A long weekend. After that the series has stopped, or every pod that ever ran would be kept alive. */
    private static final Duration LONGEST = Duration.ofDays(4);

    private static final int FEWEST_STEPS = 16;

    /** Steps that end within this time of the wall clock have reached the present. */
    private static final Duration LIVE = Duration.ofMinutes(15);

    private static final Partial ZERO = new Partial(0, 1);

    /** Fills a series' empty steps in a range. */
    void fill(StoredSeries series, long from, long to, StoredSeries.StepConsumer onFilled) {
        if (!wanted || series.kind() != Kind.DELTA || from >= to) {
            return;
        }
        // In a backlog, later readings are stored already, and must not make a long silence look short.
        long newestBefore =
                readingBefore(series, grid.startMillis(from)).map(grid::step).orElse(ClockState.NEVER);
        for (long step = from; step < to; step++) {
            if (series.partial(step) != null) {
                newestBefore = step;
            } else if (newestBefore != ClockState.NEVER && step <= newestBefore + longestSteps()) {
                series.put(step, ZERO, onFilled);
            }
        }
    }

    /** The reading that a series' zeros count from must be kept. Returns the time before which none is needed. */
    long firstNeededMillis(StoredSeries series, long closed) {
        return wanted && series.kind() == Kind.DELTA
                ? readingBefore(series, grid.startMillis(closed))
                        .filter(millis -> grid.step(millis) + longestSteps() >= closed)
                        .orElse(Long.MAX_VALUE)
                : Long.MAX_VALUE;
    }

    /**
     * The step up to which the wall clock may close a silent group. Old data that has paused is not silence, so this
     * holds only if its steps, which end before {@code endStep}, had reached the present when its last point came.
     */
    long endBySilence(Collection<GroupMember> members, long endStep, long lastSeenMillis) {
        return !wanted || endStep == ClockState.NEVER || lastSeenMillis - grid.startMillis(endStep) > LIVE.toMillis()
                ? ClockState.NEVER
                : members.stream()
                        .map(GroupMember::history)
                        .filter(series -> series.kind() == Kind.DELTA)
                        .flatMap(series -> readingBefore(series, Long.MAX_VALUE).stream())
                        .map(grid::step)
                        .map(step -> step + 1 + longestSteps())
                        .reduce(ClockState.NEVER, Math::max);
    }

    private static Optional<Long> readingBefore(StoredSeries series, long epochMillis) {
        return series.readings().map(log -> log.lastBefore(epochMillis)).map(Reading::epochMillis);
    }

    private long longestSteps() {
        return Math.max(FEWEST_STEPS, LONGEST.toMillis() / grid.interval().meanMillis());
    }
}
