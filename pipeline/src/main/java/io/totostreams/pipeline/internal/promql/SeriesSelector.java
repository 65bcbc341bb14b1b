package io.totostreams.pipeline.internal.promql;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.units.Units;
import io.totostreams.pipeline.internal.promql.Expression.Sample;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Picks series by their metric and labels, such as {@code requests_total{code=~"5.."}}. */
public record SeriesSelector(List<LabelMatcher> matchers) implements Expression {
    public boolean matches(SeriesId series) {
        for (LabelMatcher matcher : matchers) {
            if (!matcher.matches(series)) {
                return false;
            }
        }
        return true;
    }

    /** Whether some series of this metric could match. */
    public boolean mayMatch(String metric) {
        return matchers.stream()
                .allMatch(matcher -> !matcher.label().equals(LabelMatcher.NAME) || matcher.accepts(metric));
    }

    /** The metric, if it names one. */
    public Optional<String> metric() {
        return matchers.stream()
                .filter(matcher -> matcher.label().equals(LabelMatcher.NAME))
                .flatMap(matcher -> matcher.exactValue().stream())
                .findFirst();
    }

    public SeriesSelector and(List<LabelMatcher> more) {
        return new SeriesSelector(
                Stream.concat(matchers.stream(), more.stream()).toList());
    }

    @Override
    public List<Sample> evaluate(Inputs inputs) {
        return inputs.latest(this);
    }

    @Override
    public Stream<SeriesSelector> selectors() {
        return Stream.of(this);
    }

    @Override
    public String unit() {
        return Units.of(metric().orElse(""), "", Kind.GAUGE);
    }

    @Override
    public String toString() {
        return matchers.stream().map(LabelMatcher::toString).collect(Collectors.joining(",", "{", "}"));
    }
}
