package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.rules.AlertRules.Anomaly;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * All the alert rules for one series, for the stream and for files alike. Anomalies and silence follow from its steps
 * alone, and breaches from its forecasts alone, so it does not matter how the two are interleaved.
 */
public final class SeriesRules {
    /** No anomaly fires until this many steps have been compared with their forecasts. */
    public static final int LEARNING_STEPS = 64;

    /** An anomaly is resolved once its series has missed this many steps. */
    private static final int STALE_STEPS = 16;

    /** A series that was stale is not judged for this long, since its forecast had no recent value to go on. */
    private static final int RESUMING_STEPS = 8;

    private static final long NEVER = RulesState.NEVER;

    /** What stays the same from one call to the next, and is not stored. */
    public record Setup(AlertRules rules, Mutes mutes, Consumer<Alert> alerts) {}

    private final AnomalyRule anomalies;
    private final BreachRule breaches;
    private long lastEndMillis;
    private long stepMillis;
    private int resumingSteps;
    private long noDataMillis;

    public SeriesRules(RulesState state) {
        this.anomalies = new AnomalyRule(state.anomaly());
        this.breaches = new BreachRule(state.breach());
        this.lastEndMillis = state.lastEndMillis();
        this.stepMillis = state.stepMillis();
        this.noDataMillis = state.noDataMillis();
        this.resumingSteps = state.resumingSteps();
    }

    /** Steps come in time order. {@code expected} is null for one that no forecast covers. */
    public void step(Setup setup, Step step, @Nullable Band expected) {
        missed(setup, step.startMillis());
        if (noDataMillis != NEVER) {
            setup.alerts()
                    .accept(new Alert(
                            Kind.NO_DATA,
                            false,
                            noDataMillis,
                            step.startMillis(),
                            step.value(),
                            expected,
                            null,
                            "is reporting again"));
            noDataMillis = NEVER;
        }
        boolean wasStale = lastEndMillis != NEVER && step.startMillis() >= lastEndMillis + STALE_STEPS * stepMillis;
        resumingSteps = wasStale ? RESUMING_STEPS : Math.max(0, resumingSteps - 1);
        lastEndMillis = step.endMillis();
        stepMillis = step.endMillis() - step.startMillis();
        Anomaly rule = setup.rules().anomaly();
        // A muted step teaches nothing either: maintenance should not raise the bar.
        if (rule == null
                || setup.mutes().lastEnd(step.startMillis(), step.endMillis()).isPresent()) {
            anomalies.end(step.startMillis(), "is muted").ifPresent(setup.alerts());
        } else if (expected != null && resumingSteps == 0) {
            anomalies.judge(rule, step, expected).ifPresent(setup.alerts());
        }
    }

    public void forecast(Setup setup, SeriesForecast forecast) {
        breaches.expire(forecast.millisAt(0)).ifPresent(setup.alerts());
        breaches.judge(setup.rules().breach(), forecast, setup.mutes()).ifPresent(setup.alerts());
    }

    public Optional<Alert> restateBreach(Setup setup, SeriesForecast forecast) {
        return breaches.restate(setup.rules().breach(), forecast);
    }

    /** Says that there has been no step and no forecast since the last ones, up to this time. */
    public void silence(Setup setup, long untilMillis) {
        missed(setup, untilMillis);
        breaches.expire(untilMillis).ifPresent(setup.alerts());
    }

    /** Resolves all that is open. */
    public void forget(Setup setup, long atMillis) {
        String reason = "has expired";
        anomalies.end(atMillis, reason).ifPresent(setup.alerts());
        breaches.end(atMillis, reason).ifPresent(setup.alerts());
        if (noDataMillis != NEVER) {
            setup.alerts().accept(Alert.resolved(Kind.NO_DATA, noDataMillis, atMillis, reason));
        }
    }

    /** How many more judged steps it needs before an anomaly can fire. */
    public int stepsToLearn() {
        return anomalies.stepsToLearn();
    }

    private void missed(Setup setup, long untilMillis) {
        if (lastEndMillis == NEVER || untilMillis <= lastEndMillis) {
            return;
        }
        long staleMillis = lastEndMillis + STALE_STEPS * stepMillis;
        if (untilMillis >= staleMillis) {
            anomalies.end(staleMillis, "has stopped reporting").ifPresent(setup.alerts());
        }
        Duration allowed = setup.rules().noData();
        if (allowed != null && noDataMillis == NEVER) {
            long due = noDataDue(Math.max(stepMillis, allowed.toMillis()), setup.mutes());
            if (due <= untilMillis) {
                noDataMillis = due;
                String summary = "has not reported since " + Phrases.time(lastEndMillis);
                setup.alerts().accept(new Alert(Kind.NO_DATA, true, due, due, null, null, null, summary));
            }
        }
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
                anomalies.state(), breaches.state(), lastEndMillis, stepMillis, noDataMillis, resumingSteps);
    }
}
