package io.totostreams.pipeline.internal.alerts;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.jobs.JobSelection;
import io.totostreams.pipeline.internal.rules.Resolution;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The series of one partition of the alerts stage: their records, and the clock that notices when those stop. */
public final class AlertPartition {
    private static final Logger LOG = LoggerFactory.getLogger(AlertPartition.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofHours(1);

    /** When this stage is further behind its input than this, a series that seems silent may only be held up. */
    private static final Duration BEHIND = Duration.ofSeconds(30);

    /** A step is not overdue until this much later, since the time that it takes to close and to get here varies. */
    private static final Duration SLACK = Duration.ofSeconds(5);

    private static final Duration LONGEST_BETWEEN_LOOKS = Duration.ofMinutes(1);
    private static final Duration SHORTEST_DEFAULT_EXPIRY = Duration.ofDays(1);
    private static final int MOST_LOOKS_AT_ONCE = 5000;

    /** Each carries a whole chart. */
    private static final int MOST_HANDOVERS_AT_ONCE = 256;

    private final AlertContext context;
    private final AlertStore store;

    /** When to look at each series next, by the wall clock. */
    private final Map<JobSeries, Long> due = new HashMap<>();

    /** No series is due before this time, which spares most sweeps a pass over them all. */
    private long noneDueBeforeMillis = Long.MAX_VALUE;

    private long caughtUpSinceMillis;
    private long sweptMillis;
    private long nextWarningMillis;

    /** The event time of the oldest step or forecast since the last sweep. */
    private long oldestTakenMillis = Long.MAX_VALUE;

    public AlertPartition(AlertContext context, long nowMillis) {
        this.context = context;
        this.store = new AlertStore(context.store());
        this.caughtUpSinceMillis = nowMillis;
        this.sweptMillis = nowMillis;
        store.forEachSeries((id, state) -> plan(id, state.get(), nowMillis));
    }

    public void take(ClosedStep step, long nowMillis) {
        JobSeries id = JobSeries.of(step.subject());
        SeriesAlertEvaluator series = new SeriesAlertEvaluator(id, context, nowMillis);
        series.take(step);
        if (!step.correction()) {
            oldestTakenMillis = Math.min(oldestTakenMillis, step.timestamp().toEpochMilli());
        }
        if (nowMillis >= nextWarningMillis) {
            series.lag().ifPresent(lag -> {
                LOG.warn("{} is live, but {}; is its sender's clock behind?", Quoting.oneLine(id.series()), lag);
                nextWarningMillis = nowMillis + BETWEEN_WARNINGS.toMillis();
            });
        }
        // Silence counts from the last real step.
        if (step.staleAt() == null || !step.correction() || series.state().arrivedMillis == 0) {
            series.state().arrivedMillis = nowMillis;
        }
        save(id, series.state(), nowMillis);
    }

    public void take(AlertHandover handover, long nowMillis) {
        JobSeries id = JobSeries.of(handover.carrier().subject());
        SeriesAlertEvaluator series = new SeriesAlertEvaluator(id, context, nowMillis);
        series.take(handover);
        series.state().arrivedMillis = nowMillis;
        save(id, series.state(), nowMillis);
    }

    public void take(Forecast forecast, long nowMillis) {
        JobSeries id = JobSeries.of(forecast.subject());
        SeriesAlertEvaluator series = new SeriesAlertEvaluator(id, context, nowMillis);
        series.take(forecast);
        oldestTakenMillis = Math.min(oldestTakenMillis, forecast.origin().toEpochMilli());
        if (series.state().arrivedMillis == 0) {
            series.state().arrivedMillis = nowMillis;
        }
        save(id, series.state(), nowMillis);
    }

    /** Looks at the series that have fallen silent. All input from before {@code asOfMillis} has reached this stage. */
    public void sweep(long nowMillis, long asOfMillis) {
        if (oldestTakenMillis != Long.MAX_VALUE) {
            context.output().accept(new Signal.Progress(oldestTakenMillis));
            oldestTakenMillis = Long.MAX_VALUE;
        }
        boolean behind = nowMillis - Math.min(asOfMillis, sweptMillis) > BEHIND.toMillis();
        sweptMillis = nowMillis;
        if (behind) {
            caughtUpSinceMillis = nowMillis;
            return;
        }
        if (nowMillis >= noneDueBeforeMillis) {
            lookAtDue(nowMillis, asOfMillis);
            noneDueBeforeMillis = due.values().stream().min(Long::compare).orElse(Long.MAX_VALUE);
        }
    }

    private void lookAtDue(long nowMillis, long asOfMillis) {
        AtomicInteger handovers = new AtomicInteger();
        due.entrySet().stream()
                .filter(entry -> entry.getValue() <= nowMillis)
                .filter(entry ->
                        !isToBeRenamed(entry.getKey()) || handovers.incrementAndGet() <= MOST_HANDOVERS_AT_ONCE)
                .sorted(Map.Entry.comparingByValue())
                .limit(MOST_LOOKS_AT_ONCE)
                .map(Map.Entry::getKey)
                .toList()
                .forEach(id -> look(id, nowMillis, Math.min(nowMillis, asOfMillis)));
    }

    /**
     * For the end of a file, where event time says how long each series has been silent, and no wall clock is needed.
     */
    public void endAt(long epochMillis, long nowMillis) {
        for (JobSeries id : due.keySet().stream()
                .sorted(Comparator.comparing(JobSeries::text))
                .toList()) {
            SeriesAlertEvaluator series = new SeriesAlertEvaluator(id, context, nowMillis);
            series.silentUntil(epochMillis);
            store.putState(id, series.state());
        }
    }

    /**
     * Plans the deletion of some series, one to a piece, which also resolves their alerts. A piece gives 1 if it did.
     */
    public List<IntSupplier> planToForget(JobSelection selection, LongSupplier clock) {
        return due.keySet().stream()
                .filter(id -> selection.covers(id.job(), id.series()))
                .<IntSupplier>map(id -> () -> {
                    if (due.remove(id) == null) {
                        return 0;
                    }
                    new SeriesAlertEvaluator(id, context, clock.getAsLong())
                            .forget(clock.getAsLong(), Resolution.EXPIRED);
                    return 1;
                })
                .toList();
    }

    private void look(JobSeries id, long nowMillis, long asOfMillis) {
        SeriesAlertEvaluator series = new SeriesAlertEvaluator(id, context, nowMillis);
        SeriesAlertState state = series.state();
        if (isToBeRenamed(id)) {
            if (state.intervalMillis > 0) {
                context.handOver()
                        .accept(AlertHandover.of(
                                id, state, store, context.replicaLabels().droppedFrom(SeriesId.parse(id.series()))));
            }
            series.forget(nowMillis, Resolution.EXPIRED);
            due.remove(id);
            return;
        }
        long overdue = asOfMillis
                - Math.max(state.arrivedMillis, caughtUpSinceMillis)
                - state.intervalMillis
                - SLACK.toMillis();
        if (overdue > 0 && nowMillis >= expiry(id, state)) {
            series.forget(nowMillis, Resolution.STALE);
            due.remove(id);
            return;
        }
        byte[] before = SeriesAlertStateMapper.toBytes(state);
        if (isRetiredWithAlerts(id, state)) {
            series.retire(nowMillis);
        } else if (overdue > 0 && state.waiting.isEmpty()) {
            series.overdue(overdue);
        }
        if (!Arrays.equals(before, SeriesAlertStateMapper.toBytes(series.state()))) {
            store.putState(id, state);
        }
        plan(id, state, nowMillis);
    }

    private void save(JobSeries id, SeriesAlertState state, long nowMillis) {
        store.putState(id, state);
        plan(id, state, nowMillis);
    }

    private void plan(JobSeries id, SeriesAlertState state, long nowMillis) {
        boolean mayChange =
                state.wasLive && (state.openAlerts > 0 || !noData(id).isZero());
        long soon = Math.max(
                state.arrivedMillis + state.intervalMillis + SLACK.toMillis(),
                nowMillis + Math.min(state.intervalMillis, LONGEST_BETWEEN_LOOKS.toMillis()));
        long next = isRetiredWithAlerts(id, state) || isToBeRenamed(id)
                ? nowMillis
                : mayChange ? soon : Math.max(soon, expiry(id, state));
        if (due.replace(id, next) == null) {
            // The map keeps the key for as long as the series lives, so it shares its texts with the other stages.
            due.put(new JobSeries(id.job().intern(), id.series().intern()), next);
        }
        noneDueBeforeMillis = Math.min(noneDueBeforeMillis, next);
    }

    private boolean isToBeRenamed(JobSeries id) {
        return context.replicaLabels().areOn(id.series()) && context.jobs().apply(id.job()) != null;
    }

    private boolean isRetiredWithAlerts(JobSeries id, SeriesAlertState state) {
        return state.openAlerts > 0 && context.jobs().apply(id.job()) == null;
    }

    /** By default a series is kept for as long as its chart reaches back. */
    private long expiry(JobSeries id, SeriesAlertState state) {
        Duration limit = context.expireAfter();
        long chartMillis = state.intervalMillis * SeriesChart.MAX_STEPS;
        return state.arrivedMillis
                + noData(id).toMillis()
                + (limit == null ? Math.max(SHORTEST_DEFAULT_EXPIRY.toMillis(), chartMillis) : limit.toMillis());
    }

    private Duration noData(JobSeries id) {
        Job job = context.jobs().apply(id.job());
        Duration allowed = job == null ? null : job.alerts().noData();
        return allowed == null ? Duration.ZERO : allowed.plusMillis(1);
    }
}
