package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.seasonal.Norm;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Judges one step of a series against its norm. While an anomaly is under way nothing is learned, so an outage never
 * becomes normal.
 */
final class AnomalyDetector {

    /** From this score on, a change of level is a jump and not noise. */
    private static final double JUMP = 0.6;

    /** The recent level takes no more than this many mean errors from one step, or this share of a smooth series. */
    private static final double MOST_LEARNED = 3;

    private static final double MOST_LEARNED_SHARE = 0.03;

    /** After this many missing steps, the recent level is no longer known. */
    static final int LONG_GAP_STEPS = 16;

    private final AlertRules.Anomaly rule;
    private final DetectorState state;
    private final EpisodeClock clock;
    private final Norm norm;
    private final long step;
    private final double value;
    private final Thresholds thresholds;
    private final Deviations deviations;

    /** It lives for one step, and changes the state in place. */
    AnomalyDetector(
            AlertRules.Anomaly rule, DetectorState state, EpisodeClock clock, Norm norm, long step, double value) {
        this.rule = rule;
        this.state = state;
        this.clock = clock;
        this.norm = norm;
        this.step = step;
        this.value = value;
        this.thresholds = new Thresholds(norm, state, step, rule.sensitivity().thresholdScale());
        this.deviations = new Deviations(state, norm, thresholds, step, clock.stepMillis());
    }

    /**
     * For a step that must teach nothing. It ends any anomaly, and the return to normal after it will not start one.
     */
    static void mute(DetectorState state, long step) {
        if (step >= state.formerUntil) {
            state.formerLevel = state.level;
            state.formerValue = state.recent.last;
        }
        // A forecast takes longer to forget a longer stretch.
        state.formerUntil =
                Math.max(step + EpisodeClock.ECHO_STEPS, state.episode == null ? state.formerUntil + 2 : step);
        state.episode = null;
        state.repeats = 0;
        Arrays.fill(state.smoothed, 0);
    }

    /** For a series that is too young to be judged, which learns how high its peaks are. */
    void observe() {
        deviations.add(value);
        state.recent.add(value);
    }

    Finding judge() {
        carryLevelOver();
        // Where standing still is normal, a run does not count towards the hours in which it is not.
        state.repeats = value == state.lastValue && Double.isFinite(norm.flatSteps()) ? state.repeats + 1 : 0;
        double low = deviations.limit(-1);
        double high = deviations.limit(1);
        int side = value > high ? 1 : value < low ? -1 : value > deviations.expected() ? 1 : -1;
        ErrorWindow view = deviations.furthest(side, value);
        double usual = deviations.anchor(view);
        double stuck = Texture.stuck(state, norm, value, clock.stepMillis());
        double noisy = Texture.noisy(state, norm, value - deviations.expected(), clock.stepMillis())
                / rule.sensitivity().thresholdScale();
        double score = Math.max(deviations.score(view, side, value), Math.max(stuck, noisy));

        Shape shape = value < low || value > high ? Shape.onSide(side) : shapeInside(stuck, noisy, usual);
        double own = shape == Shape.STUCK ? stuck : shape == Shape.NOISY ? noisy : score;
        DetectorState.Expired expired = state.expired;
        Finding.Ongoing anomaly = new EpisodeTracker(rule, state, clock, deviations, value)
                .follow(shape, shape != null && rule.matters(side, value, usual) ? own : 0, noisy, usual);

        // A recovery from an expired anomaly has set the state as it must be.
        if (expired == null || state.expired != null) {
            learn();
        }
        return new Finding(rule.limit(-1, low, usual), rule.limit(1, high, usual), score, anomaly);
    }

    private void learn() {
        deviations.add(value);
        if (state.episode == null) {
            state.recent.add(value);
        }
        if (state.episode == null || !state.episode.held) {
            learnLevel();
        }
        state.lastStep = step;
        state.lastValue = value;
        state.lastCentre = deviations.isForecast() ? Double.NaN : norm.centre();
    }

    /** What is wrong with a value that is inside its range, if anything. */
    private @Nullable Shape shapeInside(double stuck, double noisy, double usual) {
        if (stuck > 0) {
            return Shape.STUCK;
        }
        return noisy > 1 && Math.abs(value - usual) > Deviations.USUAL_ERRORS * norm.noise() ? Shape.NOISY : null;
    }

    /** The norms are worked out again at midnight, which must not move what is expected. */
    private void carryLevelOver() {
        double before = norm.previousCentre();
        if (!Double.isNaN(before) && !Double.isNaN(state.lastCentre) && before != state.lastCentre) {
            DoubleUnaryOperator moved =
                    level -> (state.lastCentre + level * Deviations.size(state.lastCentre, norm.noise()) - before)
                            / Deviations.size(before, norm.noise());
            state.level = moved.applyAsDouble(state.level);
            state.settledLevel = moved.applyAsDouble(state.settledLevel);
            state.settledOffset += state.lastCentre - before;
            state.formerLevel = moved.applyAsDouble(state.formerLevel);
        } else if (step - state.lastStep > LONG_GAP_STEPS && state.episode == null) {
            boolean plausible = Math.abs(value - norm.centre())
                    < JUMP * thresholds.threshold(ErrorWindow.LEVEL, value > norm.centre() ? 1 : -1);
            state.startAfresh(plausible ? deviations.levelOf(value) : state.level);
        } else if (Double.isNaN(state.lastCentre)
                && !deviations.isForecast()
                && state.episode == null
                && state.recent.goesOnAt(value)) {
            // Like days take over from a forecast, by which this level was normal.
            deviations.settleAt(deviations.levelOf(value), clock.whenLearned(step));
        }
    }

    private void learnLevel() {
        if (deviations.isForecast()) {
            state.level = 0;
        } else if (isReturn()) {
            state.startAfresh(deviations.levelOf(value));
        } else {
            double most = Math.max(MOST_LEARNED * norm.noise(), MOST_LEARNED_SHARE * Math.abs(norm.centre()));
            double error = Math.max(-most, Math.min(most, value - deviations.expected()));
            state.level += error / Deviations.size(norm.centre(), norm.noise()) / Norm.levelSteps(clock.stepMillis());
        }
    }

    /** A jump that did not alert was a return to normal, and the level goes with it at once. */
    private boolean isReturn() {
        double toNormal = Math.min(Math.abs(value - deviations.former()), Math.abs(value - norm.centre()));
        return state.episode == null
                && Math.abs(state.smoothed[ErrorWindow.MEAN.index]) > JUMP
                && toNormal < Math.abs(value - deviations.expected()) / 2;
    }
}
