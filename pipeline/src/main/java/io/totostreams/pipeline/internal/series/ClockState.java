package io.totostreams.pipeline.internal.series;

/**
 * Where a group's clock stands. While {@code closed} is behind {@code closable} there are steps to close and forecasts
 * to make. Both happen in the transaction that moves {@code closed}, so a crash loses and repeats nothing.
 *
 * @param firstStep the oldest step that has had a point
 * @param endStep the step after the newest that has had a point; it and {@code closable} are not stored at every point
 * @param closable steps before this one may close
 * @param closed steps before this one have closed
 * @param retainedSteps how many closed steps each series keeps; 0 if that is yet to be decided
 */
public record ClockState(long firstStep, long endStep, long closable, long closed, int retainedSteps) {
    /** Stands for a step that there has not been yet. */
    public static final long NEVER = Long.MIN_VALUE;

    public static final ClockState UNSTARTED = new ClockState(Long.MAX_VALUE, NEVER, NEVER, NEVER, 0);

    /** From the first that has had a point to the last. */
    public long steps() {
        return endStep == NEVER ? 0 : endStep - firstStep;
    }
}
