package io.totostreams.pipeline.internal.series;

/**
 * Marks a series whose points reach us after its group has closed their steps. Its own steps then close later than the
 * group's, once they are whole, so that alerts can still judge them.
 *
 * @param nextStep its steps before this one have closed
 * @param untilStep it closes with its group again once the group gets here, unless it is late again by then
 */
public record Lag(long nextStep, long untilStep) {}
