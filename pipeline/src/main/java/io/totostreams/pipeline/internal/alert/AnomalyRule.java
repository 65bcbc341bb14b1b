package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.units.Phrases;
import io.totostreams.core.internal.units.Quantities;
import io.totostreams.pipeline.internal.detect.Anomaly;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.detect.Shape;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.Urgency;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.AlertRecord.Extent;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Duration;
import java.util.Optional;

/** Puts the detector's anomalies into words, and says how urgent each is. Their life is the detector's to decide. */
record AnomalyRule(SeriesAlertState state, OpenAlerts alerts) {
    /** From this score on, a series pages even as the only one of many. */
    private static final double FAR_SCORE = 3;

    /** So does one that is far enough out to page, and is down to this share of what is usual after this long. */
    private static final double OUTAGE_SHARE = 0.1;

    private static final Duration OUTAGE = Duration.ofMinutes(10);
    private static final Duration INHERITED_LASTS = Duration.ofDays(1);

    void judge(Step step) {
        Anomaly anomaly = step.judgement().anomaly();
        alerts.get(AlertKind.ANOMALY)
                .flatMap(open -> disowned(open.alert(), step))
                .ifPresent(resolution -> end(step.startMillis(), resolution));
        if (anomaly != null && anomaly.resolution() != null) {
            alerts.resolve(ending(step.startMillis(), anomaly.resolution()).at(step), anomaly.resolution());
            state.inherited = null;
        } else if (anomaly != null && (anomaly.score() > 0 || alerts.has(AlertKind.ANOMALY))) {
            follow(step, anomaly);
        }
        alerts.reachedThePresent(AlertKind.ANOMALY).ifPresent(alerts::raiseInThePresent);
    }

    void end(long atMillis, Resolution resolution) {
        if (alerts.has(AlertKind.ANOMALY)) {
            alerts.resolve(ending(atMillis, resolution), resolution);
            state.inherited = null;
        }
    }

    /** Why an open alert ends though the detector does not end it: it is muted, or the detector does not know it. */
    private Optional<Resolution> disowned(AlertRecord open, Step step) {
        Verdict verdict = step.judgement().verdict();
        Anomaly anomaly = step.judgement().anomaly();
        SeriesAlertState.Inherited inherited = state.inherited;
        if (verdict.equals(Verdict.MUTED)) {
            return Optional.of(Resolution.MUTED);
        }
        if (inherited != null && inherited.side() * (step.value() - inherited.level()) <= 0) {
            return Optional.of(Resolution.RECOVERED);
        }
        boolean isUnknown = inherited == null
                ? verdict.score() != null && (anomaly == null || anomaly.isNews())
                : anomaly == null && step.startMillis() - open.startedAt().toEpochMilli() > INHERITED_LASTS.toMillis();
        return isUnknown ? Optional.of(Resolution.EXPIRED) : Optional.empty();
    }

    private Alert ending(long atMillis, Resolution resolution) {
        SeriesAlertState.Worst worst = state.worst;
        return state.inherited != null
                ? new Alert(AlertKind.ANOMALY, atMillis, resolution.phrase())
                : new Alert(
                                AlertKind.ANOMALY,
                                atMillis,
                                resolution.phrase() + "; its worst was "
                                        + quantities().value(worst.value(), worst.distance()))
                        .reaching(new Extent(null, null, worst.value(), worst.score(), null));
    }

    /** The alert is published as it opens, and each time that it becomes more urgent. */
    private void follow(Step step, Anomaly anomaly) {
        SeriesAlertState.Open open = alerts.get(AlertKind.ANOMALY).orElse(null);
        double distance = Math.abs(step.value() - (anomaly.usualLow() + anomaly.usualHigh()) / 2);
        // An alert of the first release goes on as the detector's own, so that it does not page again.
        boolean isFirstStep = open == null || state.inherited != null;
        state.inherited = null;
        double score = Math.max(isFirstStep ? 0 : state.worst.score(), Math.floor(100 * anomaly.score()) / 100);
        state.worst = isFirstStep || (anomaly.score() > 0 && distance > state.worst.distance())
                ? new SeriesAlertState.Worst(step.value(), distance, score)
                : new SeriesAlertState.Worst(state.worst.value(), state.worst.distance(), score);
        Urgency urgency = urgencyOf(step, anomaly);
        if (open != null && open.urgency().isAtLeast(urgency)) {
            return;
        }
        // A value that is stuck or noisy lies inside the range, which would only confuse.
        Verdict limits = anomaly.shape() == Shape.HIGH || anomaly.shape() == Shape.LOW
                ? step.judgement().verdict()
                : Verdict.NONE;
        Alert alert = new Alert(AlertKind.ANOMALY, step.startMillis(), summary(step, anomaly))
                .at(step)
                .reaching(new Extent(limits.normalLow(), limits.normalHigh(), state.worst.value(), score, null));
        // After going stale, it is a new alert of the same anomaly.
        alerts.raise(alert, anomaly.isNews() ? anomaly.startedMillis() : step.startMillis(), urgency);
    }

    private static Urgency urgencyOf(Step step, Anomaly anomaly) {
        if (!anomaly.mayPage() || anomaly.score() == 0) {
            return Urgency.NEVER;
        }
        if (anomaly.score() < 1) {
            return Urgency.WITH_OTHERS;
        }
        boolean outage = anomaly.shape() == Shape.LOW
                && step.value() >= 0
                && step.value() <= OUTAGE_SHARE * anomaly.usualLow()
                && step.endMillis() - anomaly.startedMillis() >= OUTAGE.toMillis();
        return outage || anomaly.score() >= FAR_SCORE ? Urgency.ALWAYS : Urgency.UNLESS_ALONE;
    }

    private String summary(Step step, Anomaly anomaly) {
        double gap = Math.max(anomaly.usualLow() - step.value(), step.value() - anomaly.usualHigh());
        String value =
                quantities().value(step.value(), gap > 0 ? gap : (anomaly.usualHigh() - anomaly.usualLow()) / 10);
        String span = Phrases.span(step.endMillis() - anomaly.startedMillis());
        String usual = "";
        if (gap > 0) {
            String range = quantities().range(anomaly.usualLow(), anomaly.usualHigh(), gap);
            usual = anomaly.byLikeDays() ? ", usually " + range + " at this time" : ", expected " + range;
        }
        return switch (anomaly.shape()) {
            case STUCK -> "has been stuck at " + value + " for " + span;
            case NOISY -> "is much noisier than usual, now at " + value + usual;
            case HIGH, LOW ->
                "is " + anomaly.shape().label() + " at " + value + usual
                        + (step.startMillis() > anomaly.startedMillis() ? "; it began " + span + " ago" : "");
        };
    }

    private Quantities quantities() {
        return new Quantities(state.unit);
    }
}
