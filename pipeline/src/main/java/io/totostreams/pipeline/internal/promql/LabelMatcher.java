package io.totostreams.pipeline.internal.promql;

import com.google.re2j.Pattern;
import io.totostreams.core.internal.series.SeriesId;
import java.util.Collection;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One condition of a selector, such as {@code code=~"5.."}. A label that a series lacks counts as empty. */
public final class LabelMatcher {
    /** The label that stands for the metric. */
    public static final String NAME = "__name__";

    private final String label;
    private final String operator;
    private final String value;

    /** RE2, as in Prometheus, which never backtracks. Null for the operators that compare text. */
    private final @Nullable Pattern pattern;

    /** Throws RE2's {@code PatternSyntaxException} for a bad pattern. */
    public LabelMatcher(String label, String operator, String value) {
        this.label = label;
        this.operator = operator;
        this.value = value;
        this.pattern = operator.endsWith("~") ? Pattern.compile(value, Pattern.DOTALL) : null;
    }

    public static LabelMatcher anyOf(String label, Collection<String> values) {
        return values.size() == 1
                ? new LabelMatcher(label, "=", values.iterator().next())
                : new LabelMatcher(
                        label, "=~", values.stream().map(Pattern::quote).collect(Collectors.joining("|")));
    }

    public String label() {
        return label;
    }

    /** The one value that it takes, if it names one. */
    public Optional<String> exactValue() {
        return operator.equals("=") ? Optional.of(value) : Optional.empty();
    }

    public boolean accepts(String text) {
        return (pattern == null ? value.equals(text) : pattern.matches(text)) != operator.startsWith("!");
    }

    boolean matches(SeriesId series) {
        return accepts(label.equals(NAME) ? series.metric() : series.tags().getOrDefault(label, ""));
    }

    @Override
    public String toString() {
        return Literals.label(label) + operator + SeriesId.quoted(value);
    }
}
