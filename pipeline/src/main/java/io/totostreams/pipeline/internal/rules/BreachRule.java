package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.rules.AlertRules.Breach;
import io.totostreams.pipeline.internal.rules.RulesState.BreachState;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Fires when some step of a forecast is likely enough to be past a threshold. */
final class BreachRule {
    /** Forecasts wobble, so it takes this many in a row, at half the probability, to resolve. */
    private static final int RESOLVING_FORECASTS = 2;

    private record Crossing(int ahead, int side, double threshold) {}

    private boolean firing;
    private long startedMillis;
    private long horizonEndMillis;
    private int clearForecasts;

    BreachRule(BreachState state) {
        this.firing = state.firing();
        this.startedMillis = state.startedMillis();
        this.horizonEndMillis = state.horizonEndMillis();
        this.clearForecasts = state.clearForecasts();
    }

    Optional<Alert> judge(Breach rule, SeriesForecast forecast, Mutes mutes) {
        long originMillis = forecast.millisAt(0);
        horizonEndMillis = forecast.millisAt(forecast.horizon());
        if (firing) {
            boolean clear =
                    crossings(rule, forecast, rule.probability() / 2).findAny().isEmpty();
            clearForecasts = clear ? clearForecasts + 1 : 0;
            return clearForecasts < RESOLVING_FORECASTS
                    ? Optional.empty()
                    : end(originMillis, "is no longer expected to pass its threshold");
        }
        if (mutes.lastEnd(originMillis, forecast.millisAt(1)).isPresent()) {
            return Optional.empty();
        }
        return crossings(rule, forecast, rule.probability())
                .filter(at -> mutes.lastEnd(forecast.millisAt(at.ahead()), forecast.millisAt(at.ahead() + 1))
                        .isEmpty())
                .findFirst()
                .map(crossing -> fire(forecast, crossing));
    }

    /** Resolves an alert whose last forecast has run out by this time. */
    Optional<Alert> expire(long nowMillis) {
        return nowMillis > horizonEndMillis ? end(horizonEndMillis, "is no longer forecast") : Optional.empty();
    }

    Optional<Alert> end(long atMillis, String reason) {
        boolean wasFiring = firing;
        firing = false;
        return wasFiring ? Optional.of(Alert.resolved(Kind.BREACH, startedMillis, atMillis, reason)) : Optional.empty();
    }

    private static Stream<Crossing> crossings(Breach rule, SeriesForecast forecast, double probability) {
        Double above = rule.above();
        Double below = rule.below();
        return IntStream.range(0, above == null && below == null ? 0 : forecast.horizon())
                .boxed()
                .mapMulti((ahead, found) -> {
                    if (above != null && forecast.quantile(1 - probability, ahead) > above) {
                        found.accept(new Crossing(ahead, 1, above));
                    } else if (below != null && forecast.quantile(probability, ahead) < below) {
                        found.accept(new Crossing(ahead, -1, below));
                    }
                });
    }

    private Alert fire(SeriesForecast forecast, Crossing crossing) {
        firing = true;
        clearForecasts = 0;
        startedMillis = forecast.millisAt(0);
        return describe(forecast, crossing);
    }

    /** The open alert as a later forecast sees it, unless that one would not have raised it. */
    Optional<Alert> restate(Breach rule, SeriesForecast forecast) {
        return crossings(rule, forecast, rule.probability())
                .filter(crossing -> firing)
                .findFirst()
                .map(crossing -> describe(forecast, crossing));
    }

    /** An alert is read long after it is written, so it gives the time too. */
    private Alert describe(SeriesForecast forecast, Crossing crossing) {
        long breachMillis = forecast.millisAt(crossing.ahead());
        Band expected = Band.of(forecast.quantiles(), crossing.ahead());
        boolean rising = crossing.side() > 0;
        String threshold = Phrases.number(crossing.threshold(), Math.ulp(crossing.threshold()));
        String time = Phrases.time(breachMillis);
        String summary = crossing.ahead() == 0
                ? "is expected to be " + (rising ? "above " : "below ") + threshold + " already at " + time
                : (rising ? "will pass " : "will fall below ") + threshold + " in about "
                        + Phrases.span(breachMillis - forecast.millisAt(0)) + ", around " + time;
        return new Alert(Kind.BREACH, true, startedMillis, startedMillis, null, expected, breachMillis, summary);
    }

    BreachState state() {
        return new BreachState(firing, startedMillis, horizonEndMillis, clearForecasts);
    }
}
