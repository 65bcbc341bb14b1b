package io.totostreams.pipeline.internal.promql;

import java.util.List;
import java.util.stream.Stream;

/** {@code rate}, or {@code increase} if it is not for each second. */
record Rate(SeriesSelector selector, long windowMillis, boolean perSecond) implements Expression {
    @Override
    public List<Sample> evaluate(Inputs inputs) {
        double divisor = perSecond ? windowMillis / 1000.0 : 1;
        return inputs.increases(selector, windowMillis).stream()
                .map(sample -> new Sample(sample.labels(), sample.value() / divisor))
                .toList();
    }

    @Override
    public Stream<Expression> operands() {
        return Stream.of(selector);
    }

    @Override
    public String unit() {
        return selector.unit() + (perSecond ? "/s" : "");
    }

    @Override
    public String toString() {
        return (perSecond ? "rate(" : "increase(") + selector + "[" + Literals.duration(windowMillis) + "])";
    }
}
