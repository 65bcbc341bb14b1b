package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.units.Phrases;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.incident.AlertKind;
import java.time.Duration;

/** All the alert rules for one series, for the stream and for files alike. It changes the state in place. */
record SeriesRules(AlertRules rules, Mutes mutes, SeriesAlertState state, OpenAlerts alerts) {
    /** An anomaly stays open through silence, until its series has missed this many steps and this much time. */
    private static final int STALE_STEPS = 16;

    private static final Duration STALE = Duration.ofHours(3);

    /** Steps come in time order. */
    void step(Step step) {
        if (state.intervalMillis > 0 && step.startMillis() > state.lastEndMillis()) {
            missed(step.startMillis());
        }
        alerts.resolve(
                new Alert(AlertKind.NO_DATA, step.startMillis(), "is reporting again").at(step), Resolution.RECOVERED);
        state.lastStepMillis = step.startMillis();
        state.intervalMillis = step.endMillis() - step.startMillis();
        state.lastValue = step.value();
        if (rules.anomaly() == null) {
            anomalies().end(step.startMillis(), Resolution.MUTED);
        } else {
            anomalies().judge(step);
        }
        breaches().judge(step);
    }

    /** Says that there has been no step and no forecast since the last ones, up to this time. */
    void silence(long untilMillis) {
        if (state.intervalMillis > 0 && untilMillis > state.lastEndMillis()) {
            missed(untilMillis);
        }
        budgets().expire(untilMillis);
    }

    /** Resolves all that is open. */
    void endAll(long atMillis, Resolution resolution) {
        endJudged(atMillis, resolution);
        endNoData(atMillis, Resolution.EXPIRED);
    }

    /** Resolves what its values have raised. A target that is down is marked stale too, so silence still alerts. */
    void endJudged(long atMillis, Resolution resolution) {
        anomalies().end(atMillis, resolution);
        breaches().end(atMillis, resolution);
        budgets().end(atMillis, resolution, resolution.phrase());
    }

    BreachRule breaches() {
        return new BreachRule(rules.breach(), mutes, state.breach, state.unit, alerts);
    }

    BudgetRule budgets() {
        return new BudgetRule(state, alerts);
    }

    private AnomalyRule anomalies() {
        return new AnomalyRule(state, alerts);
    }

    private void missed(long untilMillis) {
        // A short gap must not make the value before it forgotten, or a sparse series could never pass a threshold.
        if (alerts.has(AlertKind.BREACH) || untilMillis - state.lastEndMillis() > STALE_STEPS * state.intervalMillis) {
            breaches().expire(untilMillis);
        }
        long staleMillis = state.lastEndMillis() + Math.max(STALE_STEPS * state.intervalMillis, STALE.toMillis());
        if (untilMillis >= staleMillis) {
            anomalies().end(staleMillis, Resolution.STALE);
        }
        Duration allowed = rules.noData();
        if (allowed == null) {
            endNoData(untilMillis, Resolution.MUTED);
        } else if (!alerts.has(AlertKind.NO_DATA)) {
            long due = noDataDue(Math.max(state.intervalMillis, allowed.toMillis()));
            if (due <= untilMillis) {
                alerts.raise(new Alert(
                        AlertKind.NO_DATA, due, "has not reported since " + Phrases.time(state.lastEndMillis())));
            }
        }
    }

    private void endNoData(long atMillis, Resolution resolution) {
        alerts.resolve(new Alert(AlertKind.NO_DATA, atMillis, resolution.phrase()), resolution);
    }

    /** Silence counts from the end of any muting event that it touches. */
    private long noDataDue(long allowedMillis) {
        long since = state.lastEndMillis();
        while (true) {
            long end = mutes.lastEnd(since, since + allowedMillis).orElse(since);
            if (end <= since) {
                return since + allowedMillis;
            }
            since = end;
        }
    }
}
