package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.rules.AlertRules.Breach;
import io.totostreams.pipeline.internal.rules.RulesState.BreachState;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fires when some step of a forecast, or of the outlook that came with it, is likely enough to be past a threshold. */
final class BreachRule {
    /** Forecasts wobble, so it takes this many in a row, at half the probability, to resolve. */
    private static final int RESOLVING_FORECASTS = 2;

    private record Crossing(SeriesForecast forecast, int ahead, int side, double threshold) {
        long millis() {
            return forecast.millisAt(ahead);
        }
    }

    private boolean firing;
    private long startedMillis;
    private long horizonEndMillis;
    private int clearForecasts;

    /** Whether the last outlook crossed at half the probability. Most forecasts bring none, and must not resolve it. */
    private boolean outlookCrosses;

    BreachRule(BreachState state) {
        this.firing = state.firing();
        this.startedMillis = state.startedMillis();
        this.horizonEndMillis = state.horizonEndMillis();
        this.clearForecasts = state.clearForecasts();
        this.outlookCrosses = state.outlookCrosses();
    }

    Optional<Alert> judge(Breach rule, SeriesForecast forecast, Mutes mutes) {
        long originMillis = forecast.millisAt(0);
        SeriesForecast outlook = forecast.outlook();
        if (outlook != null || rule.within() == null) {
            outlookCrosses = crossingsOf(outlook, forecast, rule, rule.probability() / 2)
                    .findAny()
                    .isPresent();
        }
        long end = outlook == null ? forecast.millisAt(forecast.horizon()) : outlook.millisAt(outlook.horizon());
        horizonEndMillis = outlookCrosses ? Math.max(horizonEndMillis, end) : forecast.millisAt(forecast.horizon());
        if (firing) {
            boolean clear = !outlookCrosses
                    && crossings(rule, forecast, rule.probability() / 2)
                            .findAny()
                            .isEmpty();
            clearForecasts = clear ? clearForecasts + 1 : 0;
            return clearForecasts < RESOLVING_FORECASTS
                    ? Optional.empty()
                    : end(originMillis, "is no longer expected to pass its threshold");
        }
        if (mutes.lastEnd(originMillis, forecast.millisAt(1)).isPresent()) {
            return Optional.empty();
        }
        return crossings(rule, forecast, rule.probability())
                .filter(at -> mutes.lastEnd(at.millis(), at.forecast().millisAt(at.ahead() + 1))
                        .isEmpty())
                .findFirst()
                .map(crossing -> fire(originMillis, crossing));
    }

    /** Resolves an alert whose last forecast has run out by this time. */
    Optional<Alert> expire(long nowMillis) {
        if (nowMillis <= horizonEndMillis) {
            return Optional.empty();
        }
        outlookCrosses = false;
        return end(horizonEndMillis, "is no longer forecast");
    }

    Optional<Alert> end(long atMillis, String reason) {
        boolean wasFiring = firing;
        firing = false;
        return wasFiring ? Optional.of(Alert.resolved(Kind.BREACH, startedMillis, atMillis, reason)) : Optional.empty();
    }

    /** The open alert as a later forecast sees it, unless that one would not have raised it. */
    Optional<Alert> restate(Breach rule, SeriesForecast forecast) {
        return crossings(rule, forecast, rule.probability())
                .filter(crossing -> firing)
                .findFirst()
                .map(crossing -> describe(forecast.millisAt(0), crossing));
    }

    BreachState state() {
        return new BreachState(firing, startedMillis, horizonEndMillis, clearForecasts, outlookCrosses);
    }

    /** Those of the forecast, and then those of its outlook. */
    private static Stream<Crossing> crossings(Breach rule, SeriesForecast forecast, double probability) {
        return Stream.concat(
                crossingsOf(forecast, forecast, rule, probability),
                crossingsOf(forecast.outlook(), forecast, rule, probability));
    }

    /**
     * In {@code part}, which is {@code near} or its outlook. An outlook speaks only for the time that ends after the
     * horizon.
     */
    private static Stream<Crossing> crossingsOf(
            @Nullable SeriesForecast part, SeriesForecast near, Breach rule, double probability) {
        Double above = rule.above();
        Double below = rule.below();
        if (part == null || (above == null && below == null)) {
            return Stream.empty();
        }
        long fromMillis = part.equals(near) ? Long.MIN_VALUE : near.millisAt(near.horizon());
        long untilMillis = rule.within() == null
                ? Long.MAX_VALUE
                : near.millisAt(0) + rule.within().toMillis();
        return IntStream.range(0, part.horizon())
                .filter(ahead -> part.millisAt(ahead + 1) > fromMillis && part.millisAt(ahead) <= untilMillis)
                .boxed()
                .mapMulti((ahead, found) -> {
                    if (above != null && part.quantile(1 - probability, ahead) > above) {
                        found.accept(new Crossing(part, ahead, 1, above));
                    } else if (below != null && part.quantile(probability, ahead) < below) {
                        found.accept(new Crossing(part, ahead, -1, below));
                    }
                });
    }

    private Alert fire(long originMillis, Crossing crossing) {
        firing = true;
        clearForecasts = 0;
        startedMillis = originMillis;
        return describe(originMillis, crossing);
    }

    /** An alert is read long after it is written, so it gives the time too. */
    private Alert describe(long originMillis, Crossing crossing) {
        long breachMillis = Math.max(originMillis, crossing.millis());
        Band expected = Band.of(crossing.forecast().quantiles(), crossing.ahead());
        boolean rising = crossing.side() > 0;
        String threshold = Phrases.number(crossing.threshold(), Math.ulp(crossing.threshold()));
        String time = Phrases.time(breachMillis);
        String summary = breachMillis == originMillis
                ? "is expected to be " + (rising ? "above " : "below ") + threshold + " already at " + time
                : (rising ? "will pass " : "will fall below ") + threshold + " in about "
                        + Phrases.span(breachMillis - originMillis) + ", around " + time;
        return new Alert(Kind.BREACH, true, startedMillis, startedMillis, null, expected, breachMillis, summary);
    }
}
