package io.totostreams.pipeline.internal.detect;

/**
 * What a forecast expects of one step.
 *
 * @param band the distance from q0.1 to q0.9
 * @param steered whether a covariate marks the step out, so that like days know less of it than the forecast does
 */
record Expectation(long step, double median, double band, boolean steered) {}
