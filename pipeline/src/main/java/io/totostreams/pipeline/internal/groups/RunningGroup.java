package io.totostreams.pipeline.internal.groups;

import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.pipeline.internal.anomalies.GroupDetector;
import io.totostreams.pipeline.internal.derived.DerivedMembers;
import io.totostreams.pipeline.internal.derived.DerivedPartition;
import io.totostreams.pipeline.internal.forecasts.ForecastIssuer;
import io.totostreams.pipeline.internal.forecasts.HistoryPublisher;
import io.totostreams.pipeline.internal.forecasts.JobModel;
import io.totostreams.pipeline.internal.forecasts.PartitionModels;
import io.totostreams.pipeline.internal.output.Rejection;
import io.totostreams.pipeline.internal.steps.GroupClock;
import io.totostreams.pipeline.internal.steps.GroupMember;
import io.totostreams.pipeline.internal.steps.RenamedSeries;
import io.totostreams.pipeline.internal.steps.StepContext;
import io.totostreams.pipeline.internal.steps.StoredSeries;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The parts of a {@link Group} that need its interval: the clock, and all that feeds it or listens to it. */
record RunningGroup(GroupClock clock, DerivedMembers derived, ForecastIssuer issuer) {
    static RunningGroup start(GroupClock clock, PartitionContext context, DerivedPartition partition, long nowMillis) {
        GroupDetector detector = new GroupDetector(clock, context.forecasts().calendar());
        ForecastIssuer issuer = new ForecastIssuer(clock, detector, context.forecasts(), context.steps());
        clock.addListener(
                new HistoryPublisher(clock, issuer, detector, context.steps().output()));
        clock.addListener(issuer);
        clock.addListener(detector);
        RunningGroup running =
                new RunningGroup(clock, new DerivedMembers(clock, context.steps(), partition, nowMillis), issuer);
        running.fitTo(context.forecasts().models());
        if (clock.hasSteps()) {
            // What may close is not stored at each point, but the newest step shows most of it.
            clock.noteTime(clock.grid().startMillis(clock.state().endStep() - 1), nowMillis);
        }
        return running;
    }

    void fitTo(PartitionModels models) {
        JobModel model = models.of(clock.job());
        clock.retainAtLeast(
                Math.max(model.cadence().context(), models.assignments().leastRetainedSteps(clock.job())));
        clock.limitMembers(model.maxGroupSize());
    }

    /** With the derived series that have no value yet. */
    Set<String> seriesNames() {
        Set<String> members = clock.members().keySet();
        return members.containsAll(derived.names())
                ? members
                : Stream.concat(members.stream(), derived.names().stream()).collect(Collectors.toSet());
    }

    List<StoredSeries> histories() {
        return clock.members().values().stream().map(GroupMember::history).toList();
    }

    boolean has(String series) {
        return clock.members().containsKey(series) || derived.names().contains(series);
    }

    /** Whether some open step before this one has all its points. */
    boolean canCloseBefore(long step) {
        return clock.firstOpenStep() < derived.completeBefore(step);
    }

    /**
     * Stops early at an origin, which it returns, so that its forecast is out before the steps that it judges close.
     */
    OptionalLong closeUpToOrigin(long mayCloseBefore) {
        long limit = derived.completeBefore(mayCloseBefore);
        OptionalLong due = OptionalLong.empty();
        while (due.isEmpty() && clock.firstOpenStep() < limit) {
            long origin = issuer.originFrom(clock.firstOpenStep() + 1);
            clock.closeBefore(Math.min(origin, limit));
            if (origin <= limit) {
                if (issuer.isActiveAt(origin)) {
                    due = OptionalLong.of(origin);
                } else {
                    clock.skipGap(limit);
                }
            }
        }
        // A revision reads the same context again.
        clock.trimFor(issuer.revisableOrigin().orElse(clock.firstOpenStep()));
        derived.trim();
        return due;
    }

    /** How many more steps it needs for its first forecast. It must have had one. */
    long warmUpSteps() {
        return issuer.originFrom(clock.firstStep()) - Math.max(clock.firstStep(), clock.firstOpenStep());
    }

    void adopt(RenamedSeries renamed, StepContext steps) {
        Interval own = clock.grid().interval();
        if (own.equals(renamed.interval())) {
            clock.adopt(renamed);
        } else {
            steps.reject(
                    renamed,
                    Rejection.MALFORMED,
                    "its steps of " + renamed.interval() + " cannot join the group " + clock.key()
                            + ", whose steps are " + own);
        }
    }

    /** Whether it has inferred another interval for its one series, from fewer steps than that had before. */
    boolean givesWayTo(RenamedSeries renamed) {
        return !clock.grid().interval().equals(renamed.interval())
                && seriesNames().equals(Set.of(renamed.series().key()))
                && clock.state().steps() < renamed.clock().steps();
    }

    /** Has the alerts of a series ended that is about to be deleted. */
    void publishStale(String series) {
        Optional.ofNullable(clock.members().get(series))
                .filter(member -> clock.hasSteps())
                .ifPresent(clock::publishStale);
    }

    /** All input up to this wall-clock time is in. Returns whether a derived series can go on, before a step. */
    boolean noteSettled(long settledMillis, long step) {
        clock.publishStaleMarkers(settledMillis);
        derived.noteSettled(settledMillis);
        return derived.hasWork(step);
    }
}
