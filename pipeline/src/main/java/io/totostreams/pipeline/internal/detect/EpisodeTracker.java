package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.seasonal.Norm;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Follows an anomaly from its start to its end. It lives for one step, and changes the state in place. */
record EpisodeTracker(
        AlertRules.Anomaly rule, DetectorState state, EpisodeClock clock, Deviations deviations, double value) {
    /** Under this score a step is normal again. */
    private static final double CALM = 0.4;

    /** Where the norm is less sure, a page needs this many steps in a row, or this score. */
    private static final int CONFIRMING_STEPS = 3;

    private static final double CONFIRMING_SCORE = 2;

    /** A series at this many times its norm, or this small a part of it, has an outage and not a new level. */
    private static final double OUTAGE_RATIO = 3;

    /** The score of a step that is not yet sure enough to page. */
    private static final double UNCONFIRMED_SCORE = 0.9;

    /** {@code score} is 0 unless this step would start an alert that the user wants. */
    Finding.@Nullable Ongoing follow(@Nullable Shape shape, double score, double noisy, double usual) {
        Episode episode = state.episode;
        if (shape != null && episode == null && recoversFromExpiry()) {
            return null;
        }
        if (shape != null && (episode == null || turns(episode, shape, score))) {
            episode = start(shape);
        }
        if (episode == null) {
            return null;
        }
        boolean wasAnnounced = episode.announced;
        count(episode, shape, score, noisy);

        boolean outage = isOutage(episode);
        episode.outage |= outage;
        if (outage && clock.wouldBecomeTheNorm(episode, deviations.step())) {
            state.outageFrom = episode.firstStep;
            state.outageTo = deviations.step() + 1;
        }
        Resolution resolution =
                clock.resolution(episode, deviations.step(), deviations.levelOf(value), outage || noisy > 1);
        if (resolution != null) {
            end(episode, resolution);
        }
        return episode.announced
                ? new Finding.Ongoing(
                        episode.firstStep,
                        !wasAnnounced,
                        Objects.requireNonNullElse(shape, episode.shape),
                        isSure(episode, score) ? score : Math.min(score, UNCONFIRMED_SCORE),
                        usual,
                        resolution)
                : null;
    }

    /** One that the user has not heard of gives way to another kind of anomaly that they want to. */
    private static boolean turns(Episode episode, Shape shape, double score) {
        return !episode.announced && score > 0 && shape != episode.shape;
    }

    private void count(Episode episode, @Nullable Shape shape, double score, double noisy) {
        episode.calmSteps = shape != null || isStillWrong(episode, noisy) ? 0 : episode.calmSteps + 1;
        episode.farSteps = score >= 1 ? episode.farSteps + 1 : 0;
        episode.held |= shape != null && isJump(shape.side);

        episode.announced |= score > 0
                && clock.millis(episode.firstStep, deviations.step() + 1)
                        >= rule.lasting().toMillis();
    }

    /** If the series has jumped back to where it was before an anomaly that expired, that was an outage after all. */
    private boolean recoversFromExpiry() {
        DetectorState.Expired expired = state.expired;
        if (expired == null
                || deviations.step() >= expired.untilStep()
                || value < expired.lowest()
                || value > expired.highest()) {
            return false;
        }
        state.expired = null;
        state.outageFrom = expired.firstStep();
        state.outageTo = deviations.step();
        state.settledUntil = DetectorState.NEVER;
        state.formerLevel = 0;
        state.formerValue = value;
        state.formerUntil = clock.whenLearned(deviations.step());
        state.roughness = 1;
        // The next step's norm is another, to which no level carries over.
        state.lastStep = DetectorState.NEVER;
        state.startAfresh(0);
        return true;
    }

    private Episode start(Shape shape) {
        if (state.episode == null) {
            state.formerLevel = state.level;
            state.formerValue = deviations.expected();
            state.formerUntil = Long.MAX_VALUE;
        }
        state.episode = new Episode(
                shape == Shape.STUCK ? deviations.step() - state.repeats : deviations.step(),
                shape,
                deviations.isForecast());
        return state.episode;
    }

    private boolean isJump(int side) {
        return side != 0
                && Math.max(
                                deviations.score(ErrorWindow.STEP, side, value),
                                deviations.score(ErrorWindow.MEAN, side, value))
                        >= 1;
    }

    private boolean isSure(Episode episode, double score) {
        // On days that never moved, any move has a vast score.
        return deviations.norm().source() == Norm.Source.LIKE_DAYS
                || clock.isCoarse()
                || episode.farSteps >= CONFIRMING_STEPS
                || (score >= CONFIRMING_SCORE && state.recent.leastMove < Math.abs(value - deviations.expected()) / 2);
    }

    private boolean isStillWrong(Episode episode, double noisy) {
        int side = episode.shape.side;
        // Noise that has grown often shows first as one high or low step.
        if (side == 0 || (!episode.held && noisy > CALM)) {
            return noisy > CALM;
        }
        double calm = CALM * deviations.thresholds().threshold(ErrorWindow.MEAN, side);
        if (deviations.isForecast()) {
            // A forecast soon follows the series, so the series is held against where it has been.
            return side * (value - state.formerValue) > Math.min(calm, Math.abs(state.formerValue) / 2)
                    && !state.recent.hasHeld(value);
        }
        return side * deviations.inThresholds(ErrorWindow.LEVEL, value) > CALM
                || (side * (value - deviations.expected()) > calm
                        && side * (value - deviations.norm().centre()) > calm / 2);
    }

    private boolean isOutage(Episode episode) {
        double ratio = value
                / (episode.held || deviations.isForecast()
                        ? deviations.former()
                        : deviations.norm().centre());
        return episode.shape == Shape.STUCK
                || Texture.stuck(state, deviations.norm(), value, clock.stepMillis()) > 0
                || !(ratio > 1 / OUTAGE_RATIO && ratio < OUTAGE_RATIO);
    }

    private void end(Episode episode, Resolution resolution) {
        state.episode = null;
        if (resolution == Resolution.EXPIRED) {
            state.expired = new DetectorState.Expired(
                    episode.firstStep,
                    state.recent.lowest,
                    state.recent.highest,
                    clock.whenLearned(clock.whenLearned(deviations.step())));
        }
        state.formerUntil = clock.rememberUntil(episode, deviations.step(), resolution);
        state.roughness = episode.held || episode.shape.side == 0 ? Math.min(state.roughness, 1) : state.roughness;
        if (resolution == Resolution.RECOVERED) {
            state.startAfresh(state.level);
            return;
        }
        // This is the series' level now, so like days must learn it.
        state.outageTo = state.outageFrom == episode.firstStep ? episode.firstStep : state.outageTo;
        deviations.settleAt(episode.latestLevel, state.formerUntil);
    }
}
