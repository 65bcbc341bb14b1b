package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.AlertRules.Sensitivity;
import io.totostreams.pipeline.internal.rules.RulesState.ErrorScoreState;

/**
 * Says when a series' forecast error stands out from its own past errors. One value in five lies outside q0.1 to q0.9,
 * so that band is no alarm. The error is watched raw, for spikes, and smoothed twice over, for smaller shifts that
 * last.
 */
final class ErrorScore {
    private static final int REMEMBERED_STEPS = 1000;

    /** From a mean absolute error to a standard deviation, were errors normal. */
    private static final double TO_DEVIATION = 1.25;

    /** The slow view takes no more than this many typical errors from a step, or it would only echo spikes. */
    private static final double SLOW_LIMIT = 5;

    private final View raw;
    private final View quick;
    private final View slow;
    private int steps;

    ErrorScore(ErrorScoreState state) {
        this.raw = new View(1, state.raw());
        this.quick = new View(1.0 / 4, state.quick());
        this.slow = new View(1.0 / 16, state.slow());
        this.steps = state.steps();
    }

    /** Learns from an error. Returns 1 if it stands out above, -1 if below, and otherwise 0. */
    int add(double error, Sensitivity sensitivity) {
        steps = Math.min(steps + 1, REMEMBERED_STEPS);
        int spike = raw.add(error, sensitivity);
        int burst = quick.add(error, sensitivity);
        double limit = SLOW_LIMIT * raw.typical;
        int shift = slow.add(Math.max(-limit, Math.min(limit, error)), sensitivity);
        return spike != 0 ? spike : burst != 0 ? burst : shift;
    }

    double typicalError() {
        return raw.typical;
    }

    int stepsToLearn() {
        return Math.max(0, SeriesRules.LEARNING_STEPS - steps);
    }

    ErrorScoreState state() {
        return new ErrorScoreState(steps, raw.state(), quick.state(), slow.state());
    }

    /** The error at one degree of smoothing. */
    private final class View {
        private final double rate;
        private final Peaks above;
        private final Peaks below;
        private double smoothed;
        private double typical;

        View(double rate, RulesState.ViewState state) {
            this.rate = rate;
            this.smoothed = state.smoothed();
            this.typical = state.typical();
            this.above = new Peaks(state.above());
            this.below = new Peaks(state.below());
        }

        RulesState.ViewState state() {
            return new RulesState.ViewState(smoothed, typical, above.state(), below.state());
        }

        int add(double error, Sensitivity sensitivity) {
            smoothed = (1 - rate) * smoothed + rate * error;
            double size = Math.abs(smoothed);
            double bar = Math.max(
                    sensitivity.pastPeaks * (smoothed > 0 ? above : below).bar(), sensitivity.typicalErrors * typical);
            boolean standsOut = steps > SeriesRules.LEARNING_STEPS && size > bar;
            typical += (TO_DEVIATION * (standsOut && bar > 0 ? bar : size) - typical) / steps;
            above.add(Math.max(0, smoothed));
            below.add(Math.max(0, -smoothed));
            return standsOut ? (int) Math.signum(smoothed) : 0;
        }
    }
}
