package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import java.util.OptionalLong;

/** Closes each series' steps with its group's, or later if the series {@link Lag lags}. */
record StepCloser(Grid grid, Aggregation aggregation, StepHandler handler) {
    /** A series stops lagging once its group has closed this many steps without a late point from it. */
    private static final int LAG_STEPS = 64;

    /** The same if the only sign was a step that looked unfinished, which a series that has stopped leaves too. */
    private static final int SUSPECTED_LAG_STEPS = 4;

    /**
     * The group has closed the steps from one up to another.
     *
     * @param flushed whether a long silence has shown that they will get no more points
     */
    void close(GroupMember member, long from, long closed, boolean flushed) {
        if (!flushed
                && member.history().lag() == null
                && unfinishedStep(member, from, closed).isPresent()) {
            handler.startsLagging(member);
            member.history().setLag(new Lag(from, closed + SUSPECTED_LAG_STEPS));
        }
        Lag lag = member.history().lag();
        if (lag == null) {
            handler.closed(member, from, closed);
        } else if (closed < lag.untilStep()) {
            closeLaggingSteps(member, closed, flushed);
        } else {
            closeLaggingSteps(member, closed, true);
            member.history().setLag(null);
        }
    }

    /**
     * A late point shows a lag if its series has nothing newer among the closed steps. Otherwise it is only a
     * straggler.
     */
    void notePoint(GroupMember member, Reading reading, long closed) {
        StoredSeries history = member.history();
        boolean isShared = history.kind() == Kind.DELTA && reading.coversAStretch(grid);
        long step = grid.step(isShared ? reading.startMillis() : reading.epochMillis());
        if (step >= closed || history.lastObserved(step + 1, closed).isPresent()) {
            return;
        }
        Lag lag = history.lag();
        if (lag == null) {
            handler.startsLagging(member);
        }
        long nextStep = lag != null ? lag.nextStep() : history.partial(step) == null ? step : step + 1;
        history.setLag(new Lag(nextStep, closed + LAG_STEPS));
    }

    /** Of the steps that the group has closed, closes those that a lagging series has finished since. */
    void closeLaggingSteps(GroupMember member, long closed, boolean evenUnfinished) {
        Lag lag = member.history().lag();
        if (lag != null) {
            long limit = evenUnfinished
                    ? closed
                    : unfinishedStep(member, lag.nextStep(), closed).orElse(closed);
            member.history().lastObserved(lag.nextStep(), limit).ifPresent(last -> {
                handler.closed(member, lag.nextStep(), last + 1);
                member.history().setLag(new Lag(last + 1, lag.untilStep()));
            });
        }
    }

    /** The series' newest step, if it is in this range and looks as if more of its points were to come. */
    OptionalLong unfinishedStep(GroupMember member, long from, long to) {
        OptionalLong newest = member.history().lastObserved(from, Long.MAX_VALUE);
        return newest.isPresent()
                        && newest.getAsLong() < to
                        && member.looksUnfinished(newest.getAsLong(), grid, aggregation)
                ? newest
                : OptionalLong.empty();
    }
}
