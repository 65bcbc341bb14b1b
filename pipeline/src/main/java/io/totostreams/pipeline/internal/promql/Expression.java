package io.totostreams.pipeline.internal.promql;

import java.util.List;
import java.util.SortedMap;
import java.util.stream.Stream;

/** An expression of our subset of PromQL. Its {@code toString} is PromQL again. */
public sealed interface Expression permits Constant, SeriesSelector, Rate, Aggregate, Arithmetic, HistogramQuantile {
    /** One series' value at one time. As in Prometheus, any operation drops the metric's name. */
    record Sample(SortedMap<String, String> labels, double value) {}

    /** What the input series say at the time of evaluation. */
    interface Inputs {
        List<Sample> latest(SeriesSelector selector);

        /** How much each series has grown in the window that ends now. */
        List<Sample> increases(SeriesSelector selector, long windowMillis);
    }

    List<Sample> evaluate(Inputs inputs);

    /** The labels of an input that reach the result. Inputs that differ in these never meet. */
    default LabelChoice keptLabels() {
        return LabelChoice.ALL;
    }

    /** The expressions that it is made of. */
    default Stream<Expression> operands() {
        return Stream.empty();
    }

    default Stream<SeriesSelector> selectors() {
        return operands().flatMap(Expression::selectors);
    }

    /** The longest range that it reads, or 0. */
    default long windowMillis() {
        return operands().mapToLong(Expression::windowMillis).max().orElse(0);
    }

    /** That of its values, or empty. */
    String unit();
}
