package io.totostreams.pipeline.internal.promql;

import java.util.List;
import java.util.TreeMap;

/** A number. Arithmetic between numbers is done while parsing, so no other expression is a scalar. */
public record Constant(double value) implements Expression {
    @Override
    public List<Sample> evaluate(Inputs inputs) {
        return List.of(new Sample(new TreeMap<>(), value));
    }

    @Override
    public String unit() {
        return "";
    }

    @Override
    public String toString() {
        return "(" + Double.toString(value).replace("Infinity", "Inf") + ")";
    }
}
