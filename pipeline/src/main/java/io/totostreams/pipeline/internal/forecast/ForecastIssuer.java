package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.pipeline.internal.alert.AlertPartition;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.detect.GroupDetector;
import io.totostreams.pipeline.internal.forecast.IssuerState.ForecastId;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.pipeline.internal.series.StepContext;
import io.totostreams.pipeline.internal.series.StoredSeries;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a group is forecast and from what, publishes the result, and knows which forecast judges each step. It
 * issues the latest forecast again, as a revision, when the covariates that it read have changed or a value was
 * restated.
 */
public final class ForecastIssuer {
    private final GroupClock clock;
    private final GroupDetector detector;
    private final AlertPartition alerts;
    private final Job job;
    private final ForecastContext context;
    private final StepContext steps;
    private final RequestFactory requests;
    private IssuerState state;

    // These rule out most changes to the calendar cheaply. They are not stored, so after a restart every group checks.
    private Map<String, String> tags = Map.of();
    private @Nullable List<Long> calendarVersions;
    private boolean mayBeOutdated;

    /**
     * The newest origin, if its forecast was skipped. It is made up for when there is time, unless a restart comes
     * first.
     */
    private @Nullable Long skippedOrigin;

    public ForecastIssuer(
            GroupClock clock,
            GroupDetector detector,
            AlertPartition alerts,
            ForecastContext context,
            StepContext steps) {
        this.clock = clock;
        this.detector = detector;
        this.alerts = alerts;
        this.job = clock.job();
        this.context = context;
        this.steps = steps;
        this.requests = new RequestFactory(
                clock.key(),
                job.forecasts().bounds(),
                job.seasons(),
                context.covariates().apply(job, clock.grid()));
        byte[] stored = steps.store().getForecastState(clock.key());
        this.state = stored == null ? IssuerState.NONE : IssuerStateMapper.fromBytes(stored);
    }

    /** The first origin at or after a step. It follows the model, which may be swapped between batches. */
    public long originFrom(long step) {
        return schedule(model()).originFrom(step, clock.firstStep());
    }

    /** Whether some series of the group has reported recently enough to be forecast at this origin. */
    public boolean isActiveAt(long origin) {
        Schedule schedule = schedule(model());
        return clock.members().values().stream().anyMatch(member -> schedule.isActive(member.history(), origin));
    }

    /** The origin of a forecast that may yet be revised, because part of its horizon is still open. */
    private OptionalLong revisableOrigin() {
        ForecastId latest = state.latest();
        return latest != null
                        && isRevised()
                        && clock.firstOpenStep()
                                < latest.origin() + job.forecasts().horizon()
                ? OptionalLong.of(latest.origin())
                : OptionalLong.empty();
    }

    /** Returns whether the calendar's changes may have outdated the latest forecast. */
    public boolean checkCalendar() {
        mayBeOutdated |= state.latest() != null
                && isRevised()
                && !context.calendar()
                        .versions(requests.covariates().names(), tags)
                        .equals(calendarVersions);
        return mayBeOutdated;
    }

    /** Whether an origin that is past wants a forecast, or a revision. */
    public boolean hasArrears() {
        return mayBeOutdated || skippedOrigin != null;
    }

    /** The oldest origin whose context may yet be read. */
    public long oldestOrigin() {
        return Math.min(
                revisableOrigin().orElse(Long.MAX_VALUE),
                Objects.requireNonNullElse(skippedOrigin, clock.firstOpenStep()));
    }

    /** Gives a past origin to look at, once for each skip and each time that {@link #checkCalendar} found a change. */
    OptionalLong takeArrears() {
        OptionalLong origin = skippedOrigin != null
                ? OptionalLong.of(skippedOrigin)
                : mayBeOutdated ? revisableOrigin() : OptionalLong.empty();
        skippedOrigin = null;
        mayBeOutdated = false;
        return origin;
    }

    /** An origin that the group has reached. It closes no step until that forecast is made, or given up. */
    public OptionalLong dueOrigin() {
        Long origin = state.dueOrigin();
        return origin == null ? OptionalLong.empty() : OptionalLong.of(origin);
    }

    public void corrected(long step) {
        model().forecaster().historyChanged(clock.key(), step);
        if (job.steps().restated() && revisableOrigin().orElse(Long.MIN_VALUE) > step) {
            save(state.outdated());
            mayBeOutdated = true;
        }
    }

    /** For a history that has been replaced or thrown away. */
    public void forgetCached() {
        model().forecaster().forget(clock.key());
    }

    /** Late points will soon make the series look active at origins that left it out, so the truth is noted now. */
    public void startsLagging(GroupMember member) {
        Map<String, List<ForecastId>> lagging = new TreeMap<>(state.ofLaggingSeries());
        lagging.put(member.subject().series(), latestOf(member).stream().toList());
        save(state.withLagging(lagging));
    }

    String group() {
        return clock.key();
    }

    Schedule schedule(JobModel model) {
        return model.schedule(clock.key(), clock.refresh());
    }

    Job job() {
        return job;
    }

    /** The series' newest forecast from at or before a step, if its horizon reaches that far. */
    public ClosedStep.@Nullable Judge judge(GroupMember member, long step) {
        Optional<ForecastId> newest = member.history().lag() == null
                ? latestOf(member)
                : ofLagging(member).stream().filter(id -> id.origin() <= step).reduce((older, newer) -> newer);
        return newest.filter(id -> step < id.origin() + job.forecasts().horizon())
                .map(id -> new ClosedStep.Judge(
                        clock.grid().start(id.origin()), id.revision(), (int) (step - id.origin())))
                .orElse(null);
    }

    /** Empty if the forecast is not wanted, is already out with these covariates, or has no value in its context. */
    Optional<SeasonalRequest> request(long origin, Schedule schedule) {
        if (clock.grid().startMillis(origin + 1) <= context.fromMillis()) {
            return Optional.empty();
        }
        Map<String, StoredSeries> histories = new LinkedHashMap<>();
        clock.members().forEach((series, member) -> histories.put(series, member.history()));
        long versionBefore = context.calendar().version();
        SeasonalRequest request = requests.request(schedule, origin, clock.firstStep(), histories);
        if (!request.isEmpty() && isRevised()) {
            tags = Covariates.sharedTags(request.plain().series());
            List<Long> versions =
                    context.calendar().versions(requests.covariates().names(), tags);
            // If the calendar changed while it was being read, the next check must look again.
            calendarVersions = context.calendar().version() == versionBefore ? versions : null;
        }
        ForecastId latest = state.latest();
        boolean unchanged = latest != null
                && latest.origin() == origin
                && state.covariateHash() == request.plain().covariateHash();
        return request.isEmpty() || unchanged ? Optional.empty() : Optional.of(request);
    }

    OutlookAndTotals outlookAndTotals(SeasonalRequest request) {
        IssuerState.TotalsId last = state.totals();
        return OutlookAndTotals.of(
                request,
                clock,
                requests.covariates(),
                model().forecaster(),
                last == null ? OptionalLong.empty() : OptionalLong.of(last.startMillis()));
    }

    void publish(SeasonalRequest asked, GroupForecast result, String modelId, OutlookAndTotals outlookAndTotals) {
        ForecastRequest request = asked.plain();
        long origin = request.origin();
        ForecastId before = state.latest();
        ForecastId id = new ForecastId(origin, before != null && before.origin() == origin ? before.revision() + 1 : 0);
        ForecastRecords records = new ForecastRecords(asked, clock.grid(), id.revision(), modelId);
        Optional<TotalsRecords> totals = outlookAndTotals
                .totals()
                .map(made -> new TotalsRecords(
                        made, Objects.requireNonNull(job.totals()), clock.grid().start(origin), state.totals()));
        boolean breachNeedsOutlook = job.breachBeyondHorizon(clock.grid().interval()) != null;
        Map<String, List<ForecastId>> lagging = state.stillLagging(clock.members());
        Set<String> setAside = new HashSet<>();
        Schedule schedule = schedule(model());
        for (int row = 0; row < request.series().size(); row++) {
            GroupMember member =
                    Objects.requireNonNull(clock.members().get(request.series().get(row)));
            if (schedule.isActive(member.history(), origin)) {
                int place = row;
                Optional<Forecast> far =
                        outlookAndTotals.outlook().flatMap(made -> records.outlook(member.subject(), place, made));

                Forecast forecast = records.forecast(
                        member.subject(),
                        row,
                        result,
                        breachNeedsOutlook ? far.orElse(null) : null,
                        stepBefore(member, origin),
                        totals.map(made -> made.current(member)).orElse(null));
                if (!fits(forecast) || !far.map(this::fits).orElse(true)) {
                    setAside.add(member.subject().series());
                    continue;
                }
                far.ifPresent(steps.output()::outlook);
                totals.ifPresent(made -> made.records(member, forecast).forEach(steps.output()::totals));
                steps.output().forecast(forecast, result.isFromCache());
                detector.expect(member, request, forecast.quantiles());
                alerts.take(forecast);
                result.mix(row).failed().forEach(steps.output()::memberFailed);
                lagging.computeIfPresent(
                        member.subject().series(),
                        (series, ids) ->
                                Stream.concat(ids.stream(), Stream.of(id)).toList());
            }
        }
        save(new IssuerState(
                id,
                request.covariateHash(),
                lagging.isEmpty() ? Map.of() : lagging,
                null,
                Set.copyOf(setAside),
                totals.map(TotalsRecords::id).orElse(state.totals())));
    }

    /** Lets the group go on without its due forecast, since the model cannot keep up. */
    public void skip(long origin) {
        goWithout(origin);
        skippedOrigin = origin;
        long horizonEndMillis =
                clock.grid().startMillis(origin + Math.max(job.forecasts().horizon(), clock.refresh()));
        clock.members()
                .values()
                .forEach(member -> alerts.forecastSkipped(JobSeries.of(member.subject()), horizonEndMillis));
        steps.output().forecastSkipped(clock.key());
    }

    /** Gives up a forecast. The steps after its origin are judged all the same. */
    void goWithout(long origin) {
        setDue(null);
        ForecastId latest = state.latest();
        if (latest == null || latest.origin() < origin) {
            clock.members().values().forEach(member -> detector.expectNoChange(member, origin));
        }
    }

    /** Null says that none is due. */
    public void setDue(@Nullable Long origin) {
        skippedOrigin = null;
        if (!Objects.equals(origin, state.dueOrigin())) {
            save(state.withDue(origin));
        }
    }

    /**
     * The last of a series' steps that closes before a forecast made now. A lagging series has some of them still to
     * close.
     */
    private @Nullable Instant stepBefore(GroupMember member, long origin) {
        OptionalLong step = member.history().lag() == null
                ? member.history().lastObserved(clock.firstStep(), clock.firstOpenStep())
                : OptionalLong.of(origin - 1);
        return step.isPresent() ? clock.grid().start(step.getAsLong()) : null;
    }

    private List<ForecastId> ofLagging(GroupMember member) {
        return state.ofLaggingSeries().getOrDefault(member.subject().series(), List.of());
    }

    /** The group's latest forecast, if this series was in it. */
    private Optional<ForecastId> latestOf(GroupMember member) {
        return Optional.ofNullable(state.latest())
                .filter(id -> !state.setAside().contains(member.subject().series()))
                .filter(id -> schedule(model()).isActive(member.history(), id.origin()));
    }

    /** Kafka would refuse a larger record, and with it the transaction of every job. */
    private boolean fits(Forecast forecast) {
        int limit = steps.limits().recordBytes();
        boolean fits = !ForecastRecords.isLargerThan(forecast, limit);
        if (!fits && !state.setAside().contains(forecast.subject().series())) {
            steps.output()
                    .setAside(
                            forecast.subject(),
                            "its forecast takes more than " + limit
                                    + " bytes; shorten the job's horizon, or the series' tags");
        }
        return fits;
    }

    private boolean isRevised() {
        return !requests.covariates().names().isEmpty() || job.steps().restated();
    }

    private JobModel model() {
        return context.models().of(job);
    }

    private void save(IssuerState changed) {
        state = changed;
        steps.store().putForecastState(clock.key(), IssuerStateMapper.toBytes(state));
    }
}
