package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.rules.RulesState.AnomalyState;
import io.totostreams.pipeline.internal.units.Quantities;
import io.totostreams.schemas.internal.records.AlertRecord.Extent;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns the detector's verdicts into alerts. Each verdict says all that is under way, so one that was lost costs no
 * more than a step's delay.
 */
final class AnomalyRule {
    /** From this score on, a series pages even as the only one of many. */
    private static final double FAR_SCORE = 3;

    /** So does one that is far enough out to page, and is down to this share of what is usual after this long. */
    private static final double OUTAGE_SHARE = 0.1;

    private static final Duration OUTAGE = Duration.ofMinutes(10);

    private static final Duration INHERITED_LASTS = Duration.ofDays(1);

    private static final Set<String> OUTSIDE_THE_RANGE = Set.of("high", "low");

    private final Quantities quantities;
    private boolean firing;

    /** The detector's start of the latest anomaly, which outlasts an alert that went stale. */
    private long anomalyMillis;

    private long startedMillis;
    private Urgency urgency;

    /** The value that was furthest from the usual. */
    private double worst;

    private double worstDistance;
    private double topScore;
    private RulesState.@Nullable Inherited inherited;

    AnomalyRule(AnomalyState state, Quantities quantities) {
        this.quantities = quantities;
        this.firing = state.firing();
        this.anomalyMillis = state.anomalyMillis();
        this.startedMillis = state.startedMillis();
        this.urgency = state.urgency();
        this.worst = state.worst();
        this.worstDistance = state.worstDistance();
        this.topScore = state.topScore();
        this.inherited = state.inherited();
    }

    void judge(Step step, Consumer<Alert> alerts) {
        Verdict verdict = step.verdict();
        Verdict.Anomaly anomaly = verdict.anomaly();
        if (verdict.equals(Verdict.MUTED)) {
            end(step.startMillis(), Resolution.MUTED).ifPresent(alerts);
        } else if (inherited != null) {
            // The detector has taken over in the middle of it, and cannot tell when it is over.
            boolean isOver = inherited.side() * (step.value() - inherited.level()) <= 0;
            if (isOver || anomaly != null || step.startMillis() - startedMillis > INHERITED_LASTS.toMillis()) {
                end(step.startMillis(), isOver ? Resolution.RECOVERED : Resolution.EXPIRED)
                        .ifPresent(alerts);
            }
        } else if (verdict.score() != null && !isSame(anomaly)) {
            // The record of its end was lost.
            end(step.startMillis(), Resolution.EXPIRED).ifPresent(alerts);
        }
        if (anomaly == null) {
            return;
        }
        if (anomaly.resolution() != null) {
            end(step.startMillis(), Resolution.valueOf(anomaly.resolution().toUpperCase(Locale.ROOT)))
                    .ifPresent(ended -> alerts.accept(ended.atValue(step.value(), step.expected())));
        } else if (firing || anomaly.score() > 0) {
            follow(step, anomaly).ifPresent(alerts);
        }
    }

    Optional<Alert> end(long atMillis, Resolution resolution) {
        if (!firing) {
            return Optional.empty();
        }
        firing = false;
        boolean known = inherited == null;
        inherited = null;
        String summary =
                resolution.phrase() + (known ? "; its worst was " + quantities.value(worst, worstDistance) : "");
        return Optional.of(new Alert(
                Kind.ANOMALY,
                startedMillis,
                atMillis,
                null,
                null,
                null,
                summary,
                known ? new Extent(null, null, worst, topScore) : Extent.NONE,
                urgency,
                resolution));
    }

    AnomalyState state() {
        return new AnomalyState(
                firing, anomalyMillis, startedMillis, urgency, worst, worstDistance, topScore, inherited);
    }

    private boolean isSame(Verdict.@Nullable Anomaly anomaly) {
        return anomaly != null && anomaly.startedAt().toEpochMilli() == anomalyMillis;
    }

    /** Empty unless the alert opens or becomes more urgent. */
    private Optional<Alert> follow(Step step, Verdict.Anomaly anomaly) {
        boolean opens = !firing;
        if (opens) {
            // After going stale, it is a new alert of the same anomaly.
            startedMillis =
                    isSame(anomaly) ? step.startMillis() : anomaly.startedAt().toEpochMilli();
            anomalyMillis = anomaly.startedAt().toEpochMilli();
            firing = true;
            topScore = 0;
        }
        double distance = Math.abs(step.value() - (anomaly.usualLow() + anomaly.usualHigh()) / 2);
        if (opens || (anomaly.score() > 0 && distance > worstDistance)) {
            worst = step.value();
            worstDistance = distance;
        }
        topScore = Math.max(topScore, Math.floor(100 * anomaly.score()) / 100);
        Urgency now = urgencyOf(step, anomaly);
        if (!opens && urgency.isAtLeast(now)) {
            return Optional.empty();
        }
        urgency = now;
        // A value that is stuck or noisy lies inside the range, which would only confuse.
        Extent extent = OUTSIDE_THE_RANGE.contains(anomaly.shape())
                ? new Extent(step.verdict().normalLow(), step.verdict().normalHigh(), worst, topScore)
                : new Extent(null, null, worst, topScore);
        return Optional.of(new Alert(
                Kind.ANOMALY,
                startedMillis,
                step.startMillis(),
                step.value(),
                step.expected(),
                null,
                summary(step, anomaly),
                extent,
                urgency,
                null));
    }

    private static Urgency urgencyOf(Step step, Verdict.Anomaly anomaly) {
        if (!anomaly.mayPage() || anomaly.score() == 0) {
            return Urgency.NEVER;
        }
        if (anomaly.score() < 1) {
            return Urgency.WITH_OTHERS;
        }
        boolean outage = anomaly.shape().equals("low")
                && step.value() >= 0
                && step.value() <= OUTAGE_SHARE * anomaly.usualLow()
                && step.endMillis() - anomaly.startedAt().toEpochMilli() >= OUTAGE.toMillis();
        return outage || anomaly.score() >= FAR_SCORE ? Urgency.ALWAYS : Urgency.UNLESS_ALONE;
    }

    private String summary(Step step, Verdict.Anomaly anomaly) {
        double gap = Math.max(anomaly.usualLow() - step.value(), step.value() - anomaly.usualHigh());
        String value = quantities.value(step.value(), gap > 0 ? gap : (anomaly.usualHigh() - anomaly.usualLow()) / 10);
        String span = Phrases.span(step.endMillis() - anomaly.startedAt().toEpochMilli());
        String usual = "";
        if (gap > 0) {
            String range = quantities.range(anomaly.usualLow(), anomaly.usualHigh(), gap);
            usual = anomaly.byLikeDays() ? ", usually " + range + " at this time" : ", expected " + range;
        }
        return switch (anomaly.shape()) {
            case "stuck" -> "has been stuck at " + value + " for " + span;
            case "noisy" -> "is much noisier than usual, now at " + value + usual;
            default ->
                "is " + anomaly.shape() + " at " + value + usual
                        + (step.startMillis() > anomalyMillis ? "; it began " + span + " ago" : "");
        };
    }
}
