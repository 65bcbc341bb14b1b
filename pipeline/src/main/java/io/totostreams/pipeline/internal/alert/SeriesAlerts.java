package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.detect.Judgement;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Total;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs the rules over one series' next step, forecast or silence, and charts it. It lives for that one call. */
final class SeriesAlerts {
    private final JobSeries id;
    private final SeriesAlertState state;
    private final AlertStore store;
    private final OpenAlerts alerts;
    private final @Nullable Job job;
    private final AlertRules wanted;
    private final Mutes mutes;
    private final long nowMillis;
    private final Duration maxAge;

    SeriesAlerts(JobSeries id, AlertContext context, long nowMillis) {
        this.id = id;
        this.job = context.jobs().apply(id.job());
        this.store = context.store();
        this.state = Objects.requireNonNullElseGet(store.state(id), SeriesAlertState::new);
        this.nowMillis = nowMillis;
        this.maxAge = context.maxAge();
        this.wanted = job == null ? AlertRules.NONE : job.alerts();
        this.mutes = wanted.muteDuring().isEmpty()
                ? Mutes.NONE
                : Mutes.of(context.calendar(), wanted.muteDuring(), id.subject().tags());
        this.alerts = new OpenAlerts(id, state, wanted, context);
    }

    /** For the caller to store. */
    SeriesAlertState state() {
        return state;
    }

    OpenAlerts alerts() {
        return alerts;
    }

    void take(JudgedStep judged) {
        ClosedStep step = judged.step();
        long start = step.timestamp().toEpochMilli();
        boolean isNew = !step.correction() && (state.intervalMillis == 0 || start > state.lastStepMillis);
        if (isNew && state.intervalMillis > 0 && start > state.lastEndMillis()) {
            catchUp(judged.closedSince().apply(state.lastEndMillis()));
        }
        Band expected = step.judgedBy() == null ? null : expectedBy(step.judgedBy());
        store.chart(id, state)
                .put(new ChartedStep(
                        start,
                        step.value(),
                        expected,
                        step.verdict().normalLow(),
                        step.verdict().normalHigh()));
        if (start >= state.lastStepMillis) {
            state.isStale = false;
            Optional.ofNullable(judged.staleAt()).ifPresent(this::stop);
        }
        if (isNew) {
            state.pace = state.pace.after(judged.reachedMillis(), step.intervalMs(), nowMillis);
            advance(
                    step,
                    new Step(
                            start,
                            start + step.intervalMs(),
                            step.value(),
                            expected,
                            new Judgement(step.verdict(), judged.anomaly())));
        }
        state.arrivedMillis = nowMillis;
    }

    void take(Forecast forecast) {
        HeldForecast held = HeldForecast.of(forecast);
        SeriesForecast placed = held.placed(job);
        Total total = forecast.total();
        store.addForecast(id, state, held);
        state.warmUpSteps = 0;
        state.arrivedMillis = state.arrivedMillis == 0 ? nowMillis : state.arrivedMillis;
        state.total = total != null || job == null || job.totals() == null ? total : state.total;

        alerts.setLive(held.originMillis() >= oldestLiveMillis());
        rules().breaches().judge(placed);
        rules().breaches().restate(() -> placed);
        // A bill comes days late, so a budget is news for as long as its period lasts.
        alerts.setLive(Math.max(
                        held.originMillis(),
                        total == null ? Long.MIN_VALUE : total.end().toEpochMilli())
                >= oldestLiveMillis());
        rules().budgets().judge(job == null || state.isStale ? null : job.totals(), placed, total);
    }

    /** The series has stopped, by its sender's word or by a long silence. */
    void stop(Instant time) {
        rules().endJudged(time.toEpochMilli(), Resolution.STALE);
        state.isStale = true;
    }

    /** The series is this much later than its next step should have been. */
    void overdue(long millis) {
        if (state.wasLive) {
            alerts.setLive(true);
            rules().silence(state.lastEndMillis() + millis);
        }
    }

    void forget(Resolution resolution) {
        alerts.setLive(true);
        rules().endAll(nowMillis, resolution);
        alerts.leaveScope(nowMillis + 1);
        store.delete(id, state);
    }

    SeriesRules rules() {
        return new SeriesRules(state.isStale ? wanted.forSilenceOnly() : wanted, mutes, state, alerts);
    }

    /** Steps that closed unseen, by a backfill or while alerts were off, were no silence. */
    private void catchUp(List<ChartedStep> unseen) {
        for (ChartedStep step : unseen) {
            store.chart(id, state).put(step);
            state.lastStepMillis = step.time();
        }
    }

    private @Nullable Band expectedBy(ClosedStep.Judge judge) {
        if (state.upcoming.at(judge) == null) {
            state.upcoming = UpcomingBands.of(store.seekForecast(id, state, judge), judge);
        }
        return state.upcoming.at(judge);
    }

    private void advance(ClosedStep record, Step step) {
        state.warmUpSteps = state.hasForecast() ? 0 : record.warmUpSteps();
        state.learning = record.verdict().equals(Verdict.LEARNING);
        state.unit = Objects.requireNonNullElse(record.unit(), "");

        if (step.expected() != null && !record.verdict().equals(Verdict.MUTED)) {
            state.accuracy = state.accuracy.plus(step.value(), step.expected());
        }
        boolean live = step.endMillis() >= oldestLiveMillis();
        state.wasLive |= live;
        alerts.setLive(live);
        alerts.joinScope(record.subject(), step.startMillis());
        rules().step(step);
        // A backlog may end a whole refresh before the next forecast, which is too long for an open breach to wait.
        if (step.expected() != null) {
            rules().breaches()
                    .restate(() -> store.latestForecast(id, state)
                            .map(held -> held.placed(job))
                            .orElse(null));
        }
        rules().breaches().restate(step);
    }

    private long oldestLiveMillis() {
        return nowMillis - state.lagMillis() - maxAge.toMillis();
    }
}
