package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.Alert.Kind;
import io.totostreams.pipeline.internal.rules.AlertRules.Anomaly;
import io.totostreams.pipeline.internal.rules.RulesState.AnomalyState;
import java.util.Optional;

/** Turns the steps whose errors stand out into alerts, each with one start and one end. */
final class AnomalyRule {
    /** A deviation must pause for this many steps to count as over, and an alert for more to be resolved. */
    private static final int BREAKING_STEPS = 2;

    private static final int RESOLVING_STEPS = 8;

    /** After this many steps, a level that has shifted is the new normal. */
    private static final int SETTLING_STEPS = 64;

    /** Errors this small, as a share of the value, come from arithmetic. */
    private static final double ROUNDING = 1e-12;

    private final ErrorScore score;

    /** 1 or -1 while there is a deviation, firing or not, and otherwise 0. */
    private int side;

    /** The forecast soon follows a shift, so the deviation lasts for as long as values stay beyond this level. */
    private double level;

    private long onsetMillis;
    private boolean firing;
    private int stepsFiring;
    private int calmSteps;
    private double calmErrorSum;

    AnomalyRule(AnomalyState state) {
        this.score = new ErrorScore(state.score());
        this.side = state.side();
        this.level = state.level();
        this.onsetMillis = state.onsetMillis();
        this.firing = state.firing();
        this.stepsFiring = state.stepsFiring();
        this.calmSteps = state.calmSteps();
        this.calmErrorSum = state.calmErrorSum();
    }

    Optional<Alert> judge(Anomaly rule, Step step, Band expected) {
        double error = step.value() - expected.median();
        int found = score.add(Math.abs(error) > ROUNDING * Math.abs(step.value()) ? error : 0, rule.sensitivity());
        boolean standsOut = found != 0 && rule.matters(found, step.value(), expected);
        if (standsOut && side == 0) {
            side = found;
            level = expected.median() + side * Math.min(Math.abs(error) / 2, expected.high() - expected.low());
            onsetMillis = step.startMillis();
            stepsFiring = 0;
        }
        if (side == 0) {
            return Optional.empty();
        }
        calmSteps = standsOut || staysOff(step.value()) ? 0 : calmSteps + 1;
        calmErrorSum = calmSteps == 0 ? 0 : calmErrorSum + side * error;
        return firing ? goOn(step, expected) : confirm(rule, step, expected);
    }

    /** Ends whatever is under way, for a reason other than the values. */
    Optional<Alert> end(long atMillis, String reason) {
        boolean wasFiring = firing;
        firing = false;
        side = 0;
        return wasFiring ? Optional.of(Alert.resolved(Kind.ANOMALY, onsetMillis, atMillis, reason)) : Optional.empty();
    }

    int stepsToLearn() {
        return score.stepsToLearn();
    }

    private boolean staysOff(double value) {
        return calmSteps < BREAKING_STEPS && stepsFiring < SETTLING_STEPS && side * (value - level) > 0;
    }

    private Optional<Alert> confirm(Anomaly rule, Step step, Band expected) {
        if (calmSteps >= BREAKING_STEPS) {
            side = 0;
        }
        firing = calmSteps == 0
                && step.endMillis() - onsetMillis >= rule.lasting().toMillis();
        if (!firing) {
            return Optional.empty();
        }
        double spread = Math.abs(step.value() - expected.median());
        String range = Phrases.number(expected.low(), spread) + " to " + Phrases.number(expected.high(), spread);
        String unusual = "is unusually " + (side > 0 ? "high" : "low") + " at " + Phrases.number(step.value(), spread);
        return Optional.of(alert(
                step,
                expected,
                step.startMillis() == onsetMillis
                        ? unusual + "; expected " + range
                        : unusual + ", and has been for " + Phrases.span(step.endMillis() - onsetMillis)));
    }

    private Optional<Alert> goOn(Step step, Band expected) {
        stepsFiring++;
        // A small shift is lost in the noise of single steps, and is not over for that.
        if (calmSteps == RESOLVING_STEPS
                && stepsFiring < SETTLING_STEPS
                && calmErrorSum > RESOLVING_STEPS * score.typicalError()) {
            calmSteps = 0;
            calmErrorSum = 0;
        }
        if (calmSteps < RESOLVING_STEPS) {
            return Optional.empty();
        }
        firing = false;
        side = 0;
        String summary = stepsFiring >= SETTLING_STEPS + RESOLVING_STEPS - 1 ? "has settled" : "is back to normal";
        return Optional.of(alert(step, expected, summary));
    }

    private Alert alert(Step step, Band expected, String summary) {
        return new Alert(Kind.ANOMALY, firing, onsetMillis, step.startMillis(), step.value(), expected, null, summary);
    }

    AnomalyState state() {
        return new AnomalyState(score.state(), side, level, onsetMillis, firing, stepsFiring, calmSteps, calmErrorSum);
    }
}
