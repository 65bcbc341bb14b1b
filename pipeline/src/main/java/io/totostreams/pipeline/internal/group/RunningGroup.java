package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.alert.AlertPartition;
import io.totostreams.pipeline.internal.alert.ChartedStep;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.JudgedStep;
import io.totostreams.pipeline.internal.alert.SeriesChart;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.derived.DerivedMembers;
import io.totostreams.pipeline.internal.detect.GroupDetector;
import io.totostreams.pipeline.internal.detect.Judgement;
import io.totostreams.pipeline.internal.forecast.ForecastIssuer;
import io.totostreams.pipeline.internal.forecast.JobModel;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.series.ClockState;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.pipeline.internal.series.RenamedSeries;
import io.totostreams.pipeline.internal.series.StepContext;
import io.totostreams.pipeline.internal.series.StepHandler;
import io.totostreams.pipeline.internal.series.StoredSeries;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A {@link Group} that has its interval. Each step that its clock closes is judged, published and ruled on here. */
final class RunningGroup implements StepHandler {
    private final GroupClock clock;
    private final DerivedMembers derived;
    private final GroupDetector detector;
    private final ForecastIssuer issuer;
    private final AlertPartition alerts;
    private final PipelineOutput output;
    private boolean wasLive;

    RunningGroup(
            String key,
            Job job,
            Interval interval,
            GroupStore.StoredGroup stored,
            GroupTable.Shared shared,
            long nowMillis) {
        PartitionContext context = shared.context();
        clock = new GroupClock(key, job, new Grid(interval, job.steps().timeZone()), context.steps(), stored, this);
        derived = new DerivedMembers(clock, context.steps(), shared.derived(), nowMillis);
        detector = new GroupDetector(clock, context.forecasts().calendar());
        alerts = shared.alerts();
        issuer = new ForecastIssuer(clock, detector, alerts, context.forecasts(), context.steps());
        output = context.steps().output();
        fitTo(context.forecasts().models());
        if (clock.hasSteps()) {
            // What may close is not stored at each point, but the newest step shows most of it.
            clock.noteTime(clock.grid().startMillis(clock.state().endStep() - 1), nowMillis);
        }
    }

    @Override
    public void closed(GroupMember member, long fromStep, long toStep) {
        long newest = member.history().lastObserved(fromStep, Long.MAX_VALUE).orElse(fromStep);
        List<JudgedStep> judged = new ArrayList<>();
        member.history().forEachValue(fromStep, toStep, (step, value) -> {
            Judgement judgement = detector.judge(member, step, value);
            ClosedStep record = record(member, step, value, false, judgement.verdict());
            output.history(record);
            // The next step's points have usually come already, so only later ones show a backlog.
            long reachedMillis = clock.grid().startMillis(Math.max(newest, step + 1));
            judged.add(new JudgedStep(
                    record,
                    judgement.anomaly(),
                    member.staleAt(),
                    reachedMillis,
                    millis -> stepsBetween(member, millis, step)));
        });
        if (!judged.isEmpty()) {
            detector.save(member);
            wasLive |= alerts.take(judged);
        }
    }

    @Override
    public void corrected(GroupMember member, long step, double value) {
        ClosedStep record = record(member, step, value, true, Verdict.NONE);
        output.history(record);
        alerts.take(List.of(new JudgedStep(record, null, member.staleAt(), 0, millis -> List.of())));
        issuer.corrected(step);
        detector.corrected(member, step);
    }

    @Override
    public void replaced(GroupMember member, long fromStep) {
        issuer.forgetCached();
        detector.replaced(member, fromStep);
    }

    @Override
    public void startsLagging(GroupMember member) {
        issuer.startsLagging(member);
    }

    @Override
    public void stopped(GroupMember member, Instant time) {
        alerts.stop(JobSeries.of(member.subject()), time);
    }

    @Override
    public void cleared(GroupMember member) {
        issuer.forgetCached();
    }

    GroupClock clock() {
        return clock;
    }

    DerivedMembers derived() {
        return derived;
    }

    ForecastIssuer issuer() {
        return issuer;
    }

    /** Whether its steps may page, so that they must not wait long. */
    boolean isLive() {
        return wasLive
                || (clock.closable() != ClockState.NEVER
                        && alerts.isRecent(clock.grid().startMillis(clock.closable())));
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

    /** Stops early at an origin, so that its forecast is out before the steps that it judges close. */
    void closeUpToOrigin(long mayCloseBefore) {
        long limit = derived.completeBefore(mayCloseBefore);
        while (issuer.dueOrigin().isEmpty() && clock.firstOpenStep() < limit) {
            long origin = issuer.originFrom(clock.firstOpenStep() + 1);
            clock.closeBefore(Math.min(origin, limit));
            if (origin <= limit && issuer.isActiveAt(origin)) {
                issuer.setDue(origin);
            } else if (origin <= limit) {
                clock.skipGap(limit);
            }
        }
        clock.trimFor(issuer.oldestOrigin());
        derived.trim();
    }

    /** How many more steps it needs for its first forecast. It must have had a step. */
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

    /** Ends the alerts of a series that is about to be deleted to make room. */
    void evict(String series) {
        if (clock.hasSteps()) {
            alerts.evict(new JobSeries(clock.job().name(), series), clock.grid().start(clock.firstOpenStep()));
        }
    }

    /** All input up to this wall-clock time is in. Returns whether a derived series can go on, before a step. */
    boolean noteSettled(long settledMillis, long step) {
        clock.checkStaleMarkers(settledMillis);
        derived.noteSettled(settledMillis);
        return derived.hasWork(step);
    }

    private ClosedStep record(GroupMember member, long step, double value, boolean correction, Verdict verdict) {
        return new ClosedStep(
                member.subject(),
                clock.grid().start(step),
                clock.grid().lengthMillis(step),
                value,
                correction,
                correction ? null : issuer.judge(member, step),
                Math.max(0, issuer.originFrom(clock.firstStep()) - step - 1),
                member.unit().isEmpty() ? null : member.unit(),
                verdict);
    }

    /** No more than a chart holds. */
    private List<ChartedStep> stepsBetween(GroupMember member, long fromMillis, long toStep) {
        List<ChartedStep> steps = new ArrayList<>();
        member.history()
                .forEachValue(
                        Math.max(clock.grid().step(fromMillis), toStep - SeriesChart.MAX_STEPS),
                        toStep,
                        (step, value) ->
                                steps.add(new ChartedStep(clock.grid().startMillis(step), value, null, null, null)));
        return steps;
    }
}
