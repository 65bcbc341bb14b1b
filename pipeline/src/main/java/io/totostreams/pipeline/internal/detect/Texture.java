package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.seasonal.Norm;
import java.time.Duration;

/** Scores what a level cannot show: a value that has stopped moving, and noise that has grown. 1 is enough to page. */
final class Texture {
    /** A value is stuck once it has stood this many times as long as it may, and a quarter of an hour at least. */
    private static final double TIMES_USUAL_RUN = 3;

    private static final Duration SHORTEST_RUN = Duration.ofMinutes(15);
    private static final int FEWEST_REPEATS = 6;
    /** A count has fallen silent once this many of its events have failed to come. */
    private static final double MISSING_EVENTS = 25;

    private static final double TIMES_USUAL_ROUGHNESS = 2.75;
    /** No step counts for more than this many usual changes, so that a few spikes are not noise. */
    private static final double ROUGHEST_STEP = 6;

    private static final int ROUGHNESS_STEPS = 30;

    private Texture() {}

    /** It is 0 until it is 1: half of a run is no news. */
    static double stuck(DetectorState state, Norm norm, double value, long stepMillis) {
        double needed = Math.max(
                Math.max(FEWEST_REPEATS, (double) SHORTEST_RUN.toMillis() / stepMillis),
                TIMES_USUAL_RUN * norm.flatSteps());
        if (value == 0 && norm.flatSteps() < FEWEST_REPEATS) {
            // A count's mean is its variance, so its noise tells how many events a step has, in any unit.
            double events = Math.pow(0.8 * norm.centre() / norm.noise(), 2);
            needed = Math.min(needed, Math.max(2, MISSING_EVENTS / events));
        }
        return state.repeats < needed ? 0 : state.repeats / needed;
    }

    /** Takes the step's error into the roughness. */
    static double noisy(DetectorState state, Norm norm, double error, long stepMillis) {
        double change = Math.abs(error - state.lastError) / (Math.sqrt(2) * norm.noise());
        double steps = Math.max(ROUGHNESS_STEPS, Norm.levelSteps(stepMillis));
        state.lastError = error;
        state.roughness += (Math.min(ROUGHEST_STEP, change) - state.roughness) / steps;
        return (state.roughness - 1) / (TIMES_USUAL_ROUGHNESS - 1);
    }
}
