package io.totostreams.pipeline.internal.alerts;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.rules.AlertRules;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.rules.Mutes;
import io.totostreams.pipeline.internal.rules.SeriesForecast;
import io.totostreams.pipeline.internal.rules.SeriesRules;
import io.totostreams.pipeline.internal.rules.SeriesRules.Setup;
import io.totostreams.pipeline.internal.rules.Step;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs the rules over one series' next record or silence. It loads the series' state, and lives for that one call. */
final class SeriesAlertEvaluator {
    private final JobSeries id;
    private final SeriesAlertState state;
    private final SeriesRules rules;
    private final AlertStore store;
    private final @Nullable Job job;
    private final Consumer<AlertRecord> out;
    private final Setup setup;
    private final Mutes excluded;
    private final long oldestLiveMillis;

    /** Whether what is being judged is the present, and not history. */
    private boolean live;

    SeriesAlertEvaluator(JobSeries id, AlertContext context, long nowMillis) {
        this.id = id;
        this.job = context.jobs().apply(id.job());
        this.store = new AlertStore(context.store());
        this.out = context.output();
        this.state = Objects.requireNonNullElseGet(store.state(id), SeriesAlertState::new);
        this.rules = new SeriesRules(state.rules);
        this.oldestLiveMillis = nowMillis - context.maxAge().toMillis();
        AlertRules wanted = job == null ? AlertRules.NONE : job.alerts();
        List<String> exclude = job == null ? List.of() : job.seasons().exclude();
        Map<String, String> tags = wanted.muteDuring().isEmpty() && exclude.isEmpty()
                ? Map.of()
                : id.subject().tags();
        this.excluded = Mutes.of(context.calendar(), exclude, tags);
        this.setup = new Setup(wanted, Mutes.of(context.calendar(), wanted.muteDuring(), tags), this::announce);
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
        HeldForecast held = HeldForecast.of(forecast);
        store.addForecast(id, state, held);
        state.warmUpSteps = 0;
        while (!state.waiting.isEmpty() && judge(store.firstWaiting(id, state))) {
            store.dropFirstWaiting(id, state);
        }
        live = held.originMillis() >= oldestLiveMillis;
        SeriesForecast placed = held.placed(job).with(placed(forecast.outlook()));
        rules.forecast(setup, placed);
        replayed(Alert.Kind.BREACH)
                .flatMap(old -> rules.restateBreach(setup, placed))
                .ifPresent(this::announce);
    }

    /** The series is this much later than its next step should have been. */
    void overdue(long millis) {
        if (state.wasLive) {
            live = true;
            rules.silence(setup, state.lastStepMillis + state.intervalMillis + millis);
        }
    }

    /** The series has had no step since its last, up to this event time. */
    void silentUntil(long epochMillis) {
        rules.silence(setup, epochMillis);
    }

    void forget(long nowMillis) {
        rules.forget(setup, nowMillis);
        store.delete(id, state);
    }

    private static @Nullable SeriesForecast placed(Forecast.@Nullable Outlook outlook) {
        if (outlook == null) {
            return null;
        }
        Grid grid = new Grid(Interval.ofMillis(Math.max(1, outlook.intervalMs())), ZoneOffset.UTC);
        return new SeriesForecast(grid, grid.step(outlook.origin().toEpochMilli()), outlook.quantiles());
    }

    /** Returns false, having judged nothing, if the step's forecast has yet to come. */
    private boolean judge(ClosedStep step) {
        ClosedStep.Judge judge = step.judgedBy();
        Band expected = null;
        if (judge != null) {
            HeldForecast forecast = seek(judge);
            if (forecast == null) {
                return false;
            }
            // If a later forecast is here and the named one is not, it will never come: retention may have deleted it.
            boolean covers = forecast.compareTo(judge) == 0 && judge.ahead() < forecast.quantiles()[0].length;
            expected = covers ? Band.of(forecast.quantiles(), judge.ahead()) : null;
        }
        long start = step.timestamp().toEpochMilli();
        boolean isNew = state.intervalMillis == 0 || start > state.lastStepMillis;
        store.chart(id, state).put(new ChartedStep(start, step.value(), expected));
        if (isNew && !step.correction()) {
            // The rules learn from each step that they judge, so an excluded one is given no expectation.
            advance(step, excluded.lastEnd(start, start + step.intervalMs()).isPresent() ? null : expected);
        }
        return true;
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
        live = start + step.intervalMs() >= oldestLiveMillis;
        state.wasLive |= live;
        if (expected != null) {
            state.accuracy = state.accuracy.plus(step.value(), expected);
        }
        rules.step(setup, new Step(start, start + step.intervalMs(), step.value()), expected);
        replayed(Alert.Kind.ANOMALY).ifPresent(old -> publish(old.with(true, old.timestamp(), false)));
        if (expected != null) {
            restateBreach();
        }
    }

    /**
     * A backlog may end at a step, a whole refresh before the next forecast. An open breach must not wait that long to
     * page.
     */
    private void restateBreach() {
        replayed(Alert.Kind.BREACH)
                .map(old -> store.forecast(id, state.forecasts.end - 1))
                .flatMap(newest -> rules.restateBreach(setup, newest.placed(job)))
                .ifPresent(this::announce);
    }

    /** An alert that began in a backlog, and is still open now that the present has been reached, must page. */
    private Optional<AlertRecord> replayed(Alert.Kind kind) {
        return live && state.openReplayedAlerts > 0 ? open(kind).filter(AlertRecord::replayed) : Optional.empty();
    }

    private void announce(Alert alert) {
        Band band = alert.expected();
        publish(new AlertRecord(
                id.subject(),
                alert.kind().label(),
                alert.firing(),
                Instant.ofEpochMilli(alert.atMillis()),
                Instant.ofEpochMilli(alert.startedMillis()),
                alert.value(),
                band == null ? null : new AlertRecord.Range(band.low(), band.median(), band.high()),
                alert.breachMillis() == null ? null : Instant.ofEpochMilli(alert.breachMillis()),
                alert.summary(),
                alert.firing()
                        ? !live
                        : open(alert.kind()).map(AlertRecord::replayed).orElse(true)));
    }

    private Optional<AlertRecord> open(Alert.Kind kind) {
        return store.openAlert(id, kind.label());
    }

    private void publish(AlertRecord alert) {
        store.putAlert(id, state, alert);
        out.accept(alert);
    }
}
