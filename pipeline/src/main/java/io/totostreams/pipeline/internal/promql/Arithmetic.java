package io.totostreams.pipeline.internal.promql;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;

/**
 * Arithmetic between a vector and a number, or between two vectors whose series pair off by the labels of {@code
 * matching}.
 */
record Arithmetic(String operator, Expression left, Expression right, LabelChoice matching) implements Expression {
    static final Map<String, DoubleBinaryOperator> OPERATORS = Map.of(
            "+",
            (a, b) -> a + b,
            "-",
            (a, b) -> a - b,
            "*",
            (a, b) -> a * b,
            "/",
            (a, b) -> a / b,
            "%",
            (a, b) -> a % b,
            "^",
            Math::pow);

    static Expression of(String operator, Expression left, Expression right, LabelChoice matching) {
        Arithmetic whole = new Arithmetic(operator, left, right, matching);
        return left instanceof Constant a && right instanceof Constant b
                ? new Constant(whole.apply(a.value(), b.value()))
                : whole;
    }

    @Override
    public List<Sample> evaluate(Inputs inputs) {
        if (left instanceof Constant number) {
            return map(right.evaluate(inputs), value -> apply(number.value(), value));
        }
        if (right instanceof Constant number) {
            return map(left.evaluate(inputs), value -> apply(value, number.value()));
        }
        Map<SortedMap<String, String>, Double> partners = byMatchingLabels(right.evaluate(inputs));
        List<Sample> results = new ArrayList<>();
        byMatchingLabels(left.evaluate(inputs)).forEach((labels, value) -> {
            Double partner = partners.get(labels);
            if (partner != null) {
                results.add(new Sample(labels, apply(value, partner)));
            }
        });
        return results;
    }

    @Override
    public LabelChoice keptLabels() {
        return left.keptLabels().and(right.keptLabels()).and(matching);
    }

    @Override
    public Stream<Expression> operands() {
        return Stream.of(left, right);
    }

    @Override
    public String unit() {
        return (operator.equals("+") || operator.equals("-")) && left.unit().equals(right.unit()) ? left.unit() : "";
    }

    @Override
    public String toString() {
        return "(" + left + " " + operator
                + (matching.equals(LabelChoice.ALL) ? "" : " " + matching.text("on", "ignoring")) + " " + right + ")";
    }

    private double apply(double a, double b) {
        return Objects.requireNonNull(OPERATORS.get(operator)).applyAsDouble(a, b);
    }

    /** Two series with the same labels pair off with nothing, and give no value. Prometheus fails the whole query. */
    private Map<SortedMap<String, String>, Double> byMatchingLabels(List<Sample> samples) {
        Map<SortedMap<String, String>, Double> values = new LinkedHashMap<>();
        samples.forEach(
                sample -> values.merge(matching.of(sample.labels()), sample.value(), (one, other) -> Double.NaN));
        return values;
    }

    private static List<Sample> map(List<Sample> samples, DoubleUnaryOperator change) {
        return samples.stream()
                .map(sample -> new Sample(sample.labels(), change.applyAsDouble(sample.value())))
                .toList();
    }
}
