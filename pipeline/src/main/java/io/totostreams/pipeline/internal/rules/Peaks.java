package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.RulesState.PeaksState;

/**
 * The two highest peaks of an error on one side, from different episodes. The second sets the bar, so that one spike
 * does not blind the detector, while spikes that keep coming are normal for their series.
 */
final class Peaks {
    /** Peaks that are closer than this belong to one episode, which must outdo itself to alert again. */
    private static final int EPISODE_STEPS = 128;

    private static final double FADING = Math.pow(0.5, 1.0 / 30_000);

    private double highest;
    private double second;
    private int episodeStepsLeft;

    Peaks(PeaksState state) {
        this.highest = state.highest();
        this.second = state.second();
        this.episodeStepsLeft = state.episodeStepsLeft();
    }

    double bar() {
        return episodeStepsLeft > 0 ? highest : second;
    }

    /** Takes every step, with 0 for an error on the other side. */
    void add(double size) {
        if (episodeStepsLeft == 0) {
            second = Math.max(second, Math.min(highest, size));
        }
        if (size > highest) {
            highest = size;
            episodeStepsLeft = EPISODE_STEPS;
        }
        highest *= FADING;
        second *= FADING;
        episodeStepsLeft = Math.max(0, episodeStepsLeft - 1);
    }

    PeaksState state() {
        return new PeaksState(highest, second, episodeStepsLeft);
    }
}
