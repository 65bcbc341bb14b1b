package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.units.Quantities;
import io.totostreams.schemas.internal.records.Total;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** All the alert rules for one series, for the stream and for files alike. */
public final class SeriesRules {
    /** An anomaly stays open through silence, until its series has missed this many steps and this much time. */
    private static final int STALE_STEPS = 16;

    private static final Duration STALE = Duration.ofHours(3);

    private static final long NEVER = RulesState.NEVER;

    /** What stays the same from one call to the next, and is not stored. */
    public record Setup(AlertRules rules, Mutes mutes, Consumer<Alert> alerts) {}

    private final AnomalyRule anomalies;
    private final BreachRule breaches;
    private final BudgetRule budgets;
    private long lastEndMillis;
    private long stepMillis;
    private final String unit;
    private long noDataMillis;

    public SeriesRules(RulesState state) {
        this.unit = state.unit();
        Quantities quantities = new Quantities(unit);
        this.anomalies = new AnomalyRule(state.anomaly(), quantities);
        this.breaches = new BreachRule(state.breach(), quantities);
        this.budgets = new BudgetRule(state.budget(), quantities);
        this.lastEndMillis = state.lastEndMillis();
        this.stepMillis = state.stepMillis();
        this.noDataMillis = state.noDataMillis();
    }

    /** Steps come in time order. */
    public void step(Setup setup, Step step) {
        missed(setup, step.startMillis());
        endNoData(step.startMillis(), Resolution.RECOVERED, "is reporting again")
                .ifPresent(ended -> setup.alerts().accept(ended.atValue(step.value(), step.expected())));
        lastEndMillis = step.endMillis();
        stepMillis = step.endMillis() - step.startMillis();
        if (setup.rules().anomaly() == null) {
            anomalies.end(step.startMillis(), Resolution.MUTED).ifPresent(setup.alerts());
        } else {
            anomalies.judge(step, setup.alerts());
        }
        breaches.judge(setup.rules().breach(), step, setup.mutes()).ifPresent(setup.alerts());
    }

    public void forecast(Setup setup, SeriesForecast forecast) {
        breaches.expire(forecast.millisAt(0)).ifPresent(setup.alerts());
        breaches.judge(setup.rules().breach(), forecast, setup.mutes()).ifPresent(setup.alerts());
    }

    /** {@code total} is the one that came with the forecast, if any. */
    public void total(Setup setup, @Nullable TotalsRule rule, SeriesForecast forecast, @Nullable Total total) {
        budgets.judge(rule, forecast, total, setup.alerts());
    }

    public Optional<Alert> restateBreach(Setup setup, SeriesForecast forecast) {
        return breaches.restate(setup.rules().breach(), forecast);
    }

    /** Says that there has been no step and no forecast since the last ones, up to this time. */
    public void silence(Setup setup, long untilMillis) {
        missed(setup, untilMillis);
        breaches.expire(untilMillis).ifPresent(setup.alerts());
        budgets.expire(untilMillis).ifPresent(setup.alerts());
    }

    /** Resolves all that is open. */
    public void endAll(Setup setup, long atMillis, Resolution resolution) {
        endJudged(setup, atMillis, resolution);
        endNoData(atMillis, Resolution.EXPIRED, Resolution.EXPIRED.phrase()).ifPresent(setup.alerts());
    }

    /** Resolves what its values have raised. A target that is down is marked stale too, so silence still alerts. */
    public void endJudged(Setup setup, long atMillis, Resolution resolution) {
        anomalies.end(atMillis, resolution).ifPresent(setup.alerts());
        breaches.end(atMillis, resolution).ifPresent(setup.alerts());
        budgets.end(atMillis, resolution, resolution.phrase()).ifPresent(setup.alerts());
    }

    private void missed(Setup setup, long untilMillis) {
        if (lastEndMillis == NEVER || untilMillis <= lastEndMillis) {
            return;
        }
        long staleMillis = lastEndMillis + Math.max(STALE_STEPS * stepMillis, STALE.toMillis());
        if (untilMillis >= staleMillis) {
            anomalies.end(staleMillis, Resolution.STALE).ifPresent(setup.alerts());
        }
        Duration allowed = setup.rules().noData();
        if (allowed == null) {
            endNoData(untilMillis, Resolution.MUTED, Resolution.MUTED.phrase()).ifPresent(setup.alerts());
        } else if (noDataMillis == NEVER) {
            long due = noDataDue(Math.max(stepMillis, allowed.toMillis()), setup.mutes());
            if (due <= untilMillis) {
                noDataMillis = due;
                String summary = "has not reported since " + Phrases.time(lastEndMillis);
                setup.alerts().accept(Alert.firing(Kind.NO_DATA, due, null, null, summary));
            }
        }
    }

    /** Empty unless a no-data alert is open. */
    private Optional<Alert> endNoData(long atMillis, Resolution resolution, String summary) {
        if (noDataMillis == NEVER) {
            return Optional.empty();
        }
        Alert ended = Alert.resolved(Kind.NO_DATA, noDataMillis, atMillis, resolution, summary);
        noDataMillis = NEVER;
        return Optional.of(ended);
    }

    /** Silence counts from the end of any muting event that it touches. */
    private long noDataDue(long allowedMillis, Mutes mutes) {
        long since = lastEndMillis;
        while (true) {
            long end = mutes.lastEnd(since, since + allowedMillis).orElse(since);
            if (end <= since) {
                return since + allowedMillis;
            }
            since = end;
        }
    }

    public RulesState state() {
        return new RulesState(
                anomalies.state(), breaches.state(), lastEndMillis, stepMillis, noDataMillis, unit, budgets.state());
    }
}
