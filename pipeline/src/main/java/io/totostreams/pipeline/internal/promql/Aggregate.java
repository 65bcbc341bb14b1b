package io.totostreams.pipeline.internal.promql;

import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Combines the series that have the same chosen labels, such as {@code sum by (service) (...)}. */
record Aggregate(String operator, LabelChoice grouping, Expression operand) implements Expression {
    static final Map<String, ToDoubleFunction<DoubleSummaryStatistics>> OPERATORS = Map.of(
            "sum", DoubleSummaryStatistics::getSum,
            "avg", DoubleSummaryStatistics::getAverage,
            "min", DoubleSummaryStatistics::getMin,
            "max", DoubleSummaryStatistics::getMax,
            "count", all -> (double) all.getCount());

    @Override
    public List<Sample> evaluate(Inputs inputs) {
        // As in Prometheus, the least and the greatest pass over a ratio that has no value.
        boolean skipsNaN = operator.equals("min") || operator.equals("max");
        Map<SortedMap<String, String>, DoubleSummaryStatistics> groups = new LinkedHashMap<>();
        for (Sample sample : operand.evaluate(inputs)) {
            if (!skipsNaN || !Double.isNaN(sample.value())) {
                groups.computeIfAbsent(grouping.of(sample.labels()), labels -> new DoubleSummaryStatistics())
                        .accept(sample.value());
            }
        }
        ToDoubleFunction<DoubleSummaryStatistics> result = Objects.requireNonNull(OPERATORS.get(operator));
        return groups.entrySet().stream()
                .map(group -> new Sample(group.getKey(), result.applyAsDouble(group.getValue())))
                .toList();
    }

    @Override
    public LabelChoice keptLabels() {
        return operand.keptLabels().and(grouping);
    }

    @Override
    public Stream<Expression> operands() {
        return Stream.of(operand);
    }

    @Override
    public String unit() {
        return operator.equals("count") ? "" : operand.unit();
    }

    @Override
    public String toString() {
        return operator + " " + grouping.text("by", "without") + " (" + operand + ")";
    }
}
