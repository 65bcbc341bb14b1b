package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.units.Phrases;
import io.totostreams.core.internal.units.Quantities;
import io.totostreams.pipeline.internal.alert.Crossings.Crossing;
import io.totostreams.pipeline.internal.config.AlertRules.Breach;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Fires when some step of a forecast, or of the outlook that came with it, is likely enough to be past a threshold. The
 * steps themselves can overrule the forecasts either way, and need none.
 */
record BreachRule(Breach rule, Mutes mutes, BreachState state, String unit, OpenAlerts alerts) {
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

    /** A value that is past the threshold keeps the alert open for this many steps, with or without a forecast. */
    private static final int VALUE_LASTS_STEPS = 16;

    void judge(SeriesForecast forecast) {
        long originMillis = forecast.millisAt(0);
        expire(originMillis);
        // A series that returns is first forecast at the origins of its gap, which the clock has already ended.
        boolean isInAGap = state.crossedMillis > state.horizonEndMillis && originMillis < state.crossedMillis;
        if (!isOpen() && (isInAGap || (rule.above() == null && rule.below() == null))) {
            return;
        }
        Crossings crossings = new Crossings(rule, forecast);
        noteReach(crossings);
        if (isOpen()) {
            resolveIfClear(originMillis);
        } else if (!isFix(state.lastValue, Band.of(forecast.quantiles(), 0))
                && !isMuted(originMillis, forecast.millisAt(1))) {
            // Not after a fix, which a forecast may take for a stray reading.
            crossings
                    .at(rule.probability())
                    .filter(crossing -> !isMuted(crossing.startMillis(), crossing.endMillis()))
                    .findFirst()
                    .ifPresent(crossing -> open(describe(originMillis, originMillis, crossing)));
        }
    }

    void judge(Step step) {
        double before = state.lastValue;
        state.lastValue = step.value();
        Reach passed = Reach.of(rule, step.value(), step.value());
        if (isOpen()) {
            follow(step, passed);
        } else if (passed.excess() > 0 && wasAt(passed, before) && !isMuted(step.startMillis(), step.endMillis())) {
            open(describe(step, step.startMillis(), passed));
        }
        if (isOpen() && passed.excess() > 0) {
            long lastsMillis = VALUE_LASTS_STEPS * (step.endMillis() - step.startMillis());
            state.horizonEndMillis = Math.max(state.horizonEndMillis, step.endMillis() + lastsMillis);
            state.reach = step.expected() == null ? Reach.NONE : state.reach;
        }
    }

    /** Pages for an alert that began in a backlog, unless the latest forecast would not have raised it. */
    void restate(Supplier<@Nullable SeriesForecast> latest) {
        alerts.reachedThePresent(AlertKind.BREACH)
                .ifPresent(open -> Optional.ofNullable(latest.get())
                        .flatMap(forecast -> new Crossings(rule, forecast)
                                .at(rule.probability())
                                .findFirst()
                                .map(crossing ->
                                        describe(open.startedAt().toEpochMilli(), forecast.millisAt(0), crossing)))
                        .ifPresent(alerts::raise));
    }

    /** The same by a value that is past the threshold, which needs no forecast. */
    void restate(Step step) {
        Reach passed = Reach.of(rule, step.value(), step.value());
        alerts.reachedThePresent(AlertKind.BREACH)
                .filter(open -> passed.excess() > 0)
                .ifPresent(open -> alerts.raise(describe(step, open.startedAt().toEpochMilli(), passed)));
    }

    /** A forecast was skipped. The last one stands in for it, or the alert would end and fire again at the next. */
    void keepUntil(long horizonEndMillis) {
        if (isOpen()) {
            state.horizonEndMillis = Math.max(state.horizonEndMillis, horizonEndMillis);
        }
    }

    /** Resolves an alert whose evidence has run out by this time. */
    void expire(long nowMillis) {
        if (nowMillis > state.horizonEndMillis) {
            state.lastValue = Double.NaN;
            state.crossedMillis = Math.max(state.crossedMillis, nowMillis);
            end(state.horizonEndMillis, Resolution.STALE);
            state.outlookExcess = Double.NEGATIVE_INFINITY;
        }
    }

    void end(long atMillis, Resolution resolution) {
        if (isOpen()) {
            state.outlookExcess = Double.NEGATIVE_INFINITY;
            String summary =
                    switch (resolution) {
                        case RECOVERED -> "is no longer expected to pass its threshold";
                        case STALE -> "is no longer forecast";
                        default -> resolution.phrase();
                    };
            alerts.resolve(new Alert(AlertKind.BREACH, atMillis, summary), resolution);
        }
    }

    private boolean isOpen() {
        return alerts.has(AlertKind.BREACH);
    }

    /** One spike is no breach, so the step before must have been at the threshold too. */
    private boolean wasAt(Reach passed, double before) {
        return passed.side() * (passed.threshold() - before) < CLEARANCE * Math.abs(passed.threshold())
                || Reach.of(rule, before, before).isAtBound();
    }

    private void follow(Step step, Reach passed) {
        if (passed.excess() > 0) {
            state.crossedMillis = step.startMillis();
            state.clearForecasts = 0;
        }
        Band expected = step.expected();
        boolean isByValueAlone = state.reach.equals(Reach.NONE);
        boolean isClear = expected != null
                ? isFix(step.value(), expected)
                : isWellShort(passed) && (isByValueAlone || step.startMillis() >= state.horizonEndMillis);
        state.fixedSteps = isClear ? state.fixedSteps + 1 : 0;
        if (state.fixedSteps >= FIXED_STEPS) {
            end(step.startMillis(), expected != null || isByValueAlone ? Resolution.RECOVERED : Resolution.STALE);
        }
    }

    private void resolveIfClear(long originMillis) {
        state.crossedMillis = state.reach.excess() > 0 ? originMillis : state.crossedMillis;
        boolean isClear = isWellShort(state.reach) || originMillis - state.crossedMillis >= HOVERING.toMillis();
        state.clearForecasts = isClear ? state.clearForecasts + 1 : 0;
        if (state.clearForecasts >= RESOLVING_FORECASTS) {
            end(originMillis, Resolution.RECOVERED);
        }
    }

    private static boolean isWellShort(Reach reach) {
        return reach.excess() < -CLEARANCE * Math.abs(reach.threshold());
    }

    private void noteReach(Crossings crossings) {
        SeriesForecast near = crossings.near();
        SeriesForecast outlook = near.outlook();
        double halfProbability = rule.probability() / 2;
        if (outlook != null || rule.within() == null) {
            state.outlookExcess = crossings.furthest(outlook, halfProbability).excess();
        }
        Reach own = crossings.furthest(near, halfProbability);
        state.reach = new Reach(own.side(), own.threshold(), Math.max(own.excess(), state.outlookExcess));
        long nearEnd = near.millisAt(near.horizon());
        state.horizonEndMillis = state.outlookExcess <= 0
                ? nearEnd
                : Math.max(state.horizonEndMillis, outlook == null ? nearEnd : outlook.millisAt(outlook.horizon()));
    }

    /** Whether a value is so much safer than forecast that the forecast, moved as far, would be well clear. */
    private boolean isFix(double value, Band expected) {
        Reach reach = state.reach;
        double median = expected.median();
        // A share of a threshold of 0 is no margin, and noise would pass for a fix.
        double noise = reach.threshold() == 0 ? FIX_BANDS * (expected.high() - expected.low()) : 0;
        double margin = Math.max(noise, FIX_SHARE * Math.max(Math.abs(reach.threshold()), Math.abs(median)));
        return reach.side() * (median - value) > Math.max(0, reach.excess()) + margin
                && reach.side() * (reach.threshold() - value) > margin;
    }

    private boolean isMuted(long fromMillis, long toMillis) {
        return mutes.lastEnd(fromMillis, toMillis).isPresent();
    }

    private void open(Alert alert) {
        state.clearForecasts = 0;
        state.fixedSteps = 0;
        state.crossedMillis = alert.atMillis();
        alerts.raise(alert);
    }

    private Alert describe(Step step, long startedMillis, Reach passed) {
        Quantities quantities = new Quantities(unit);
        String summary = passed.isAtBound()
                ? "has reached " + quantities.exact(passed.threshold())
                : (passed.side() > 0 ? "has passed " : "has fallen below ") + quantities.exact(passed.threshold())
                        + ", and is at " + quantities.value(step.value(), passed.excess());
        return new Alert(
                AlertKind.BREACH,
                startedMillis,
                summary,
                step.value(),
                step.expected(),
                startedMillis,
                AlertRecord.Extent.NONE);
    }

    /** An alert is read long after it is written, so it gives the time too. */
    private Alert describe(long startedMillis, long originMillis, Crossing crossing) {
        long breachMillis = Math.max(originMillis, crossing.startMillis());
        boolean rising = crossing.reach().side() > 0;
        String threshold = new Quantities(unit).exact(crossing.reach().threshold());
        String time = Phrases.time(breachMillis);
        boolean atBound = crossing.reach().isAtBound();
        String summary = breachMillis == originMillis
                ? "is expected to be " + (atBound ? "at " : rising ? "above " : "below ") + threshold + " already at "
                        + time
                : (atBound ? "will reach " : rising ? "will pass " : "will fall below ") + threshold + " in about "
                        + Phrases.span(breachMillis - originMillis) + ", around " + time;
        Band expected = Band.of(crossing.part().quantiles(), crossing.ahead());
        return new Alert(
                AlertKind.BREACH, startedMillis, summary, null, expected, breachMillis, AlertRecord.Extent.NONE);
    }
}
