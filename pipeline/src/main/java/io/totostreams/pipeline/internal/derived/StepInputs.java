package io.totostreams.pipeline.internal.derived;

import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.Expression.Sample;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;

/** The inputs of one derived series as they stand at the end of one step. */
record StepInputs(Collection<InputTrail> trails, long startMillis, long endMillis) implements Expression.Inputs {
    @Override
    public List<Sample> latest(SeriesSelector selector) {
        return samples(selector, trail -> trail.latest(startMillis, endMillis));
    }

    /**
     * A window that is shorter than the step would miss what happened in the rest of it, so it gets its share of the
     * step's.
     */
    @Override
    public List<Sample> increases(SeriesSelector selector, long windowMillis) {
        long read = Math.max(windowMillis, endMillis - startMillis);
        return samples(
                selector,
                trail -> trail.increase(endMillis - read, endMillis).stream()
                        .map(increase -> increase * windowMillis / read)
                        .findAny());
    }

    /**
     * Whether some input reported in the step, and up to its end. Otherwise all were cut off, and a sum would only look
     * low.
     */
    boolean isWhole() {
        return trails.stream()
                .anyMatch(trail ->
                        !trail.ended() && trail.lastMillis() >= startMillis && trail.overdueMillis() >= endMillis);
    }

    /** Whether an input has fallen overdue since a time, and its sender has not said that it is gone. */
    boolean lacksAnInput(long sinceMillis) {
        return trails.stream()
                .anyMatch(trail ->
                        !trail.ended() && trail.overdueMillis() >= sinceMillis && trail.overdueMillis() < endMillis);
    }

    private List<Sample> samples(SeriesSelector selector, Function<InputTrail, OptionalDouble> value) {
        List<Sample> samples = new ArrayList<>();
        for (InputTrail trail : trails) {
            if (selector.matches(trail.series())) {
                value.apply(trail)
                        .ifPresent(
                                found -> samples.add(new Sample(trail.series().tags(), found)));
            }
        }
        return samples;
    }
}
