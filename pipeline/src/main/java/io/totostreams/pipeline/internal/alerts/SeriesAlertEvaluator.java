package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.rules.AlertRules;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.rules.Mutes;
import io.totostreams.pipeline.internal.rules.Phrases;
import io.totostreams.pipeline.internal.rules.Resolution;
import io.totostreams.pipeline.internal.rules.SeriesForecast;
import io.totostreams.pipeline.internal.rules.SeriesRules;
import io.totostreams.pipeline.internal.rules.SeriesRules.Setup;
import io.totostreams.pipeline.internal.rules.Step;
import io.totostreams.pipeline.internal.rules.Urgency;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs the rules over one series' next record or silence. It loads the series' state, and lives for that one call.
 *
 * <p>Steps and forecasts come from two topics, either of which may be ahead. A step names the forecast before it and a
 * forecast the step before it, so each waits for the other, and the rules see them in the order in which they were
 * made.
 */
final class SeriesAlertEvaluator {
    private final JobSeries id;
    private final SeriesAlertState state;
    private final AlertStore store;
    private final AlertPublisher publisher;
    private final @Nullable Job job;
    private final Setup usualSetup;
    private final long nowMillis;
    private final Duration maxAge;
    private SeriesRules rules;

    /** Whether what is being judged is the present, and not history. */
    private boolean live;

    SeriesAlertEvaluator(JobSeries id, AlertContext context, long nowMillis) {
        this.id = id;
        this.job = context.jobs().apply(id.job());
        this.store = new AlertStore(context.store());
        this.state = Objects.requireNonNullElseGet(store.state(id), SeriesAlertState::new);
        this.rules = new SeriesRules(state.rules);
        this.nowMillis = nowMillis;
        this.maxAge = context.maxAge();
        AlertRules wanted = job == null ? AlertRules.NONE : job.alerts();
        Map<String, String> tags =
                wanted.muteDuring().isEmpty() ? Map.of() : id.subject().tags();
        this.publisher = new AlertPublisher(id, state, store, wanted, context.output());
        this.usualSetup = new Setup(wanted, Mutes.of(context.calendar(), wanted.muteDuring(), tags), this::publish);
    }

    /** As it stands now, for the caller to store. */
    SeriesAlertState state() {
        state.rules = rules.state();
        return state;
    }

    void take(ClosedStep step) {
        if (!state.waiting.isEmpty() || !judge(step)) {
            store.addWaiting(id, state, step);
        }
    }

    void take(Forecast forecast) {
        store.addForecast(id, state, HeldForecast.of(forecast));
        state.warmUpSteps = 0;
        while (!state.waiting.isEmpty() && judge(store.firstWaiting(id, state))) {
            store.dropFirstWaiting(id, state);
        }
        judgeForecastsAfter(state.intervalMillis == 0 ? Long.MIN_VALUE : state.lastStepMillis);
    }

    void take(AlertHandover handover) {
        state.rules = rules.state();
        List<AlertRecord> open = handover.mergeInto(id, state, store);
        rules = new SeriesRules(state.rules);
        open.forEach(alert -> publisher.publish(alert, state.rules.urgencyOf(alert.kind())));
    }

    /** The series is this much later than its next step should have been. */
    void overdue(long millis) {
        if (state.wasLive) {
            live = true;
            rules.silence(setup(), state.lastStepMillis + state.intervalMillis + millis);
        }
    }

    /** The series has had no step since its last, up to this event time. */
    void silentUntil(long epochMillis) {
        rules.silence(setup(), epochMillis);
    }

    /** For a series whose job has left the settings, so that no step will come to end its alerts. */
    void retire(long nowMillis) {
        rules.endAll(setup(), nowMillis, Resolution.EXPIRED);
    }

    void forget(long nowMillis, Resolution resolution) {
        rules.endAll(setup(), nowMillis, resolution);
        publisher.leaveScope(nowMillis + 1, true);
        store.delete(id, state);
    }

    /** Returns false, having judged nothing, if the step's forecast has yet to come. */
    private boolean judge(ClosedStep step) {
        long start = step.timestamp().toEpochMilli();
        boolean isNew = !step.correction() && (state.intervalMillis == 0 || start > state.lastStepMillis);
        if (isNew) {
            judgeForecastsAfter(start - 1);
        }
        ClosedStep.Judge judge = step.judgedBy();
        Band expected = null;
        if (judge != null) {
            if (state.upcoming.at(judge) == null) {
                HeldForecast forecast = seek(judge);
                if (forecast == null) {
                    return false;
                }
                // If a later forecast is here and the named one is not, it will never come: retention may have deleted
                // it.
                state.upcoming = UpcomingBands.of(forecast, judge);
            }
            expected = state.upcoming.at(judge);
            state.upcoming = state.upcoming.after(judge);
        }
        store.chart(id, state)
                .put(new ChartedStep(
                        start,
                        step.value(),
                        expected,
                        step.verdict().normalLow(),
                        step.verdict().normalHigh()));
        if (start >= state.lastStepMillis) {
            state.isStale = step.staleAt() != null;
            Optional.ofNullable(step.staleAt())
                    .ifPresent(time -> rules.endJudged(usualSetup, time.toEpochMilli(), Resolution.STALE));
        }
        if (isNew) {
            advance(step, expected);
            judgeForecastsAfter(start);
        }
        return true;
    }

    /** Shows the rules the forecasts that follow the steps up to this one. */
    private void judgeForecastsAfter(long stepMillis) {
        state.unseenForecast = Math.max(state.unseenForecast, state.forecasts.first);
        for (; state.unseenForecast < state.forecasts.end; state.unseenForecast++) {
            HeldForecast held = Objects.requireNonNull(store.forecast(id, state.unseenForecast));
            if (held.followsMillis() > stepMillis) {
                return;
            }
            live = held.originMillis() >= oldestLiveMillis();
            SeriesForecast placed = held.placed(job);
            rules.forecast(setup(), placed);
            restateBreach();
            state.total = held.total() != null || job == null || job.totals() == null ? held.total() : state.total;
            // A bill comes days late, so a budget is news for as long as its period lasts.
            live |= held.total() != null && held.total().end().toEpochMilli() >= oldestLiveMillis();
            rules.total(setup(), job == null || state.isStale ? null : job.totals(), placed, held.total());
        }
    }

    /** Drops the forecasts before the named one, but for the latest. Gives the first that is not before it. */
    private @Nullable HeldForecast seek(ClosedStep.Judge judge) {
        while (!state.forecasts.isEmpty()) {
            HeldForecast first = Objects.requireNonNull(store.forecast(id, state.forecasts.first));
            if (first.compareTo(judge) >= 0) {
                return first;
            }
            if (state.forecasts.first + 1 == state.forecasts.end) {
                break;
            }
            store.dropFirstForecast(id, state);
        }
        return null;
    }

    private void advance(ClosedStep step, @Nullable Band expected) {
        long start = step.timestamp().toEpochMilli();
        state.lastStepMillis = start;
        state.intervalMillis = step.intervalMs();
        state.lastValue = step.value();
        state.warmUpSteps = state.forecasts.isEmpty() ? step.warmUpSteps() : 0;
        state.learning = step.verdict().equals(Verdict.LEARNING);
        state.pace = state.pace.after(start + step.intervalMs(), step.intervalMs(), nowMillis);
        live = start + step.intervalMs() >= oldestLiveMillis();
        state.wasLive |= live;
        if (expected != null && !step.verdict().equals(Verdict.MUTED)) {
            state.accuracy = state.accuracy.plus(step.value(), expected);
        }
        String unit = Objects.requireNonNullElse(step.unit(), "");
        if (!unit.equals(state.rules.unit())) {
            rules = new SeriesRules(rules.state().in(unit));
        }
        publisher.joinScope(step.subject(), start, live);
        rules.step(setup(), new Step(start, start + step.intervalMs(), step.value(), expected, step.verdict()));
        if (live) {
            // The incident stage has weighed this alert already, so it adds no urgency.
            // It has not weighed one that the first release opened, but such an alert ends at this step.
            publisher
                    .replayed(Alert.Kind.ANOMALY)
                    .map(old -> old.with(true, old.timestamp(), false))
                    .map(now -> lag().map(now::noting).orElse(now))
                    .ifPresent(now -> publisher.publish(now, Urgency.NEVER));
        }
        // A backlog may end a whole refresh before the next forecast, which is too long for an open breach to wait.
        if (expected != null) {
            restateBreach();
        }
    }

    private void restateBreach() {
        if (live) {
            publisher
                    .replayed(Alert.Kind.BREACH)
                    .map(old -> store.forecast(id, Math.min(state.unseenForecast, state.forecasts.end - 1)))
                    .flatMap(newest -> rules.restateBreach(setup(), newest.placed(job)))
                    .ifPresent(this::publish);
        }
    }

    private Setup setup() {
        return state.isStale
                ? new Setup(usualSetup.rules().forSilenceOnly(), usualSetup.mutes(), usualSetup.alerts())
                : usualSetup;
    }

    private long oldestLiveMillis() {
        return nowMillis - state.pace.behindMillis() - maxAge.toMillis();
    }

    /** How late its points come, in words, if that is why they would otherwise count as history. */
    Optional<String> lag() {
        long behind = state.pace.behindMillis();
        return behind > maxAge.toMillis()
                ? Optional.of("its points arrive " + Phrases.span(behind) + " after their time")
                : Optional.empty();
    }

    private void publish(Alert alert) {
        publisher.publish(lag().filter(lag -> alert.firing()).map(alert::noting).orElse(alert), live);
    }
}
