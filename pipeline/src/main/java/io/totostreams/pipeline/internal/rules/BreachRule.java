package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.rules.AlertRules.Breach;
import io.totostreams.pipeline.internal.rules.Crossings.Crossing;
import io.totostreams.pipeline.internal.rules.RulesState.BreachState;
import io.totostreams.pipeline.internal.units.Quantities;
import java.time.Duration;
import java.util.Optional;

/**
 * Fires when some step of a forecast, or of the outlook that came with it, is likely enough to be past a threshold. The
 * steps between forecasts can overrule them either way.
 */
final class BreachRule {
    /** Forecasts wobble, so it takes this many in a row, at half the probability, to resolve. */
    private static final int RESOLVING_FORECASTS = 2;

    /** A series that hovers at its threshold must clear it by this share of it, or stay short of it for this long. */
    private static final double CLEARANCE = 0.02;

    private static final Duration HOVERING = Duration.ofDays(1);

    /**
     * A fix moves the series, for this many steps, by this share of the threshold more than the forecast passed it by.
     */
    private static final int FIXED_STEPS = 3;

    private static final double FIX_SHARE = 0.1;

    /** For a threshold of 0, it must also move by this many widths of the forecast's 80% range. */
    private static final double FIX_BANDS = 2;

    private final Quantities quantities;
    private boolean firing;
    private long startedMillis;
    private long horizonEndMillis;
    private int clearForecasts;

    /**
     * When a value last passed the threshold, or a forecast did at half the probability. Once the last forecast has run
     * out, the time up to which the series is known to have been silent.
     */
    private long crossedMillis;

    /** That of the last outlook. Most forecasts bring none, and must not resolve what it raised. */
    private double outlookExcess;

    /** That of the last forecast, with the last outlook, at half the probability. */
    private Reach reach;

    private int fixedSteps;
    private double lastValue;

    BreachRule(BreachState state, Quantities quantities) {
        this.quantities = quantities;
        this.firing = state.firing();
        this.startedMillis = state.startedMillis();
        this.horizonEndMillis = state.horizonEndMillis();
        this.clearForecasts = state.clearForecasts();
        this.crossedMillis = state.crossedMillis();
        this.outlookExcess = state.outlookExcess();
        this.reach = state.reach();
        this.fixedSteps = state.fixedSteps();
        this.lastValue = state.lastValue();
    }

    Optional<Alert> judge(Breach rule, SeriesForecast forecast, Mutes mutes) {
        if (!firing && rule.above() == null && rule.below() == null) {
            return Optional.empty();
        }
        long originMillis = forecast.millisAt(0);
        if (!firing && crossedMillis > horizonEndMillis && originMillis < crossedMillis) {
            // A series that returns is first forecast at the origins of its gap, which the clock has already ended.
            return Optional.empty();
        }
        Crossings crossings = new Crossings(rule, forecast);
        noteReach(crossings);
        if (firing) {
            crossedMillis = reach.excess() > 0 ? originMillis : crossedMillis;
            boolean clear = reach.excess() < -CLEARANCE * Math.abs(reach.threshold())
                    || originMillis - crossedMillis >= HOVERING.toMillis();
            clearForecasts = clear ? clearForecasts + 1 : 0;
            return clearForecasts < RESOLVING_FORECASTS ? Optional.empty() : end(originMillis, Resolution.RECOVERED);
        }
        // A forecast may take a fix for a stray reading, and go on from where the series was before it.
        if (isFix(lastValue, Band.of(forecast.quantiles(), 0)) || isMuted(mutes, originMillis, forecast.millisAt(1))) {
            return Optional.empty();
        }
        return crossings
                .at(rule.probability())
                .filter(crossing -> !isMuted(mutes, crossing.startMillis(), crossing.endMillis()))
                .findFirst()
                .map(crossing -> {
                    fire(originMillis);
                    return describe(originMillis, crossing);
                });
    }

    /** A step that no forecast covers is passed over, since nothing fixes its place among the forecasts. */
    Optional<Alert> judge(Breach rule, Step step, Mutes mutes) {
        Band expected = step.expected();
        if (expected == null) {
            return Optional.empty();
        }
        double before = lastValue;
        lastValue = step.value();
        Reach passed = Reach.of(rule, step.value(), step.value());
        if (firing) {
            crossedMillis = passed.excess() > 0 ? step.startMillis() : crossedMillis;
            clearForecasts = passed.excess() > 0 ? 0 : clearForecasts;
            fixedSteps = isFix(step.value(), expected) ? fixedSteps + 1 : 0;
            return fixedSteps < FIXED_STEPS ? Optional.empty() : end(step.startMillis(), Resolution.RECOVERED);
        }
        // One spike is no breach, so the step before must have been at the threshold too.
        boolean holds = passed.side() * (passed.threshold() - before) < CLEARANCE * Math.abs(passed.threshold())
                || Reach.of(rule, before, before).isAtBound();
        if (passed.excess() <= 0 || !holds || isMuted(mutes, step.startMillis(), step.endMillis())) {
            return Optional.empty();
        }
        fire(step.startMillis());
        String summary = passed.isAtBound()
                ? "has reached " + quantities.exact(passed.threshold())
                : (passed.side() > 0 ? "has passed " : "has fallen below ") + quantities.exact(passed.threshold())
                        + ", and is at " + quantities.value(step.value(), passed.excess());
        return Optional.of(Alert.firing(Kind.BREACH, startedMillis, expected, startedMillis, summary)
                .atValue(step.value(), expected));
    }

    /** Resolves an alert whose last forecast has run out by this time. */
    Optional<Alert> expire(long nowMillis) {
        if (nowMillis <= horizonEndMillis) {
            return Optional.empty();
        }
        outlookExcess = Double.NEGATIVE_INFINITY;
        lastValue = Double.NaN;
        crossedMillis = Math.max(crossedMillis, nowMillis);
        return end(horizonEndMillis, Resolution.STALE);
    }

    Optional<Alert> end(long atMillis, Resolution resolution) {
        if (!firing) {
            return Optional.empty();
        }
        firing = false;
        outlookExcess = Double.NEGATIVE_INFINITY;
        String summary =
                switch (resolution) {
                    case RECOVERED -> "is no longer expected to pass its threshold";
                    case STALE -> "is no longer forecast";
                    default -> resolution.phrase();
                };
        return Optional.of(Alert.resolved(Kind.BREACH, startedMillis, atMillis, resolution, summary));
    }

    /** The open alert as a later forecast sees it, unless that one would not have raised it. */
    Optional<Alert> restate(Breach rule, SeriesForecast forecast) {
        return new Crossings(rule, forecast)
                .at(rule.probability())
                .filter(crossing -> firing)
                .findFirst()
                .map(crossing -> describe(forecast.millisAt(0), crossing));
    }

    BreachState state() {
        return new BreachState(
                firing,
                startedMillis,
                horizonEndMillis,
                clearForecasts,
                crossedMillis,
                outlookExcess,
                reach,
                fixedSteps,
                lastValue);
    }

    private void noteReach(Crossings crossings) {
        SeriesForecast near = crossings.near();
        SeriesForecast outlook = near.outlook();
        double halfProbability = crossings.rule().probability() / 2;
        if (outlook != null || crossings.rule().within() == null) {
            outlookExcess = crossings.furthest(outlook, halfProbability).excess();
        }
        Reach own = crossings.furthest(near, halfProbability);
        reach = new Reach(own.side(), own.threshold(), Math.max(own.excess(), outlookExcess));
        long nearEnd = near.millisAt(near.horizon());
        horizonEndMillis = outlookExcess <= 0
                ? nearEnd
                : Math.max(horizonEndMillis, outlook == null ? nearEnd : outlook.millisAt(outlook.horizon()));
    }

    /** Whether a value is so much safer than forecast that the forecast, moved as far, would be well clear. */
    private boolean isFix(double value, Band expected) {
        double median = expected.median();
        // A share of a threshold of 0 is no margin, and noise would pass for a fix.
        double noise = reach.threshold() == 0 ? FIX_BANDS * (expected.high() - expected.low()) : 0;
        double margin = Math.max(noise, FIX_SHARE * Math.max(Math.abs(reach.threshold()), Math.abs(median)));
        return reach.side() * (median - value) > Math.max(0, reach.excess()) + margin
                && reach.side() * (reach.threshold() - value) > margin;
    }

    private static boolean isMuted(Mutes mutes, long fromMillis, long toMillis) {
        return mutes.lastEnd(fromMillis, toMillis).isPresent();
    }

    private void fire(long atMillis) {
        firing = true;
        clearForecasts = 0;
        fixedSteps = 0;
        startedMillis = atMillis;
        crossedMillis = atMillis;
    }

    /** An alert is read long after it is written, so it gives the time too. */
    private Alert describe(long originMillis, Crossing crossing) {
        long breachMillis = Math.max(originMillis, crossing.startMillis());
        boolean rising = crossing.reach().side() > 0;
        String threshold = quantities.exact(crossing.reach().threshold());
        String time = Phrases.time(breachMillis);
        boolean atBound = crossing.reach().isAtBound();
        String summary = breachMillis == originMillis
                ? "is expected to be " + (atBound ? "at " : rising ? "above " : "below ") + threshold + " already at "
                        + time
                : (atBound ? "will reach " : rising ? "will pass " : "will fall below ") + threshold + " in about "
                        + Phrases.span(breachMillis - originMillis) + ", around " + time;
        return Alert.firing(
                Kind.BREACH,
                startedMillis,
                Band.of(crossing.part().quantiles(), crossing.ahead()),
                breachMillis,
                summary);
    }
}
