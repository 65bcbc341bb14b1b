package io.totostreams.pipeline.internal.derived;

import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.Expression.Sample;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import java.util.List;
import java.util.Map;

/**
 * The last value that each input has stated for one step, for a job whose values may be restated. Only an expression
 * without a range is worked out from these.
 */
record StatedInputs(Map<String, Double> values) implements Expression.Inputs {
    /** For how many steps an input may be restated. A cloud bill is final some days after the end of its month. */
    static final int STEPS_KEPT = 100;

    @Override
    public List<Sample> latest(SeriesSelector selector) {
        return values.entrySet().stream()
                .filter(input -> !input.getValue().isNaN() && selector.matches(InputName.series(input.getKey())))
                .map(input -> new Sample(InputName.series(input.getKey()).tags(), input.getValue()))
                .toList();
    }

    @Override
    public List<Sample> increases(SeriesSelector selector, long windowMillis) {
        throw new IllegalStateException("an expression with a range is not restated");
    }
}
