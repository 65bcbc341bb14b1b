package io.totostreams.core.internal.series;

import org.jspecify.annotations.Nullable;

/** How the points of one step become its value. Points may come in any order. */
public enum Aggregation {
    MEAN,
    SUM,
    MIN,
    MAX,
    LAST;

    /**
     * A step's points so far.
     *
     * @param support how many there were, or for {@link #LAST} the time of the newest
     */
    public record Partial(double value, long support) {}

    public Partial add(@Nullable Partial step, long epochMillis, double value) {
        if (step == null) {
            return new Partial(value, this == LAST ? epochMillis : 1);
        }
        long count = step.support() + 1;
        return switch (this) {
            case MEAN -> new Partial(step.value() + (value - step.value()) / count, count);
            case SUM -> new Partial(step.value() + value, count);
            case MIN -> new Partial(Math.min(step.value(), value), count);
            case MAX -> new Partial(Math.max(step.value(), value), count);
            case LAST -> epochMillis >= step.support() ? new Partial(value, epochMillis) : step;
        };
    }
}
