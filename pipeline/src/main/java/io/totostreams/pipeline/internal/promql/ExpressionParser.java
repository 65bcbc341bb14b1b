package io.totostreams.pipeline.internal.promql;

import com.google.re2j.PatternSyntaxException;
import io.totostreams.pipeline.internal.promql.PromQlParser.BinaryContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.CallContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.ExprContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.GroupingContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.LabelContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.LabelsContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.MatcherContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.MatchingContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.NestedContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.NumberContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.RangedContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.SelectorContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.ShiftedContext;
import io.totostreams.pipeline.internal.promql.PromQlParser.SignedContext;
import io.totostreams.schemas.internal.json.Quoting;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.antlr.v4.runtime.Token;

/** Turns PromQL into an {@link Expression}. Every method may throw an {@link InvalidExpressionException}. */
public final class ExpressionParser {
    private static final long LONGEST_WINDOW_MILLIS = Duration.ofDays(35).toMillis();

    private final Map<String, Expression> named;

    /** Added to every selector, while an expression is put in the place of a selector that names it. */
    private final List<LabelMatcher> inherited;

    private final PatternBudget budget;

    private ExpressionParser(Map<String, Expression> named, List<LabelMatcher> inherited, PatternBudget budget) {
        this.budget = budget;
        this.named = named;
        this.inherited = inherited;
    }

    public static Expression parse(String text) {
        return parse(text, Map.of());
    }

    /** A selector whose metric is one of {@code named} stands for that expression. */
    public static Expression parse(String text, Map<String, Expression> named) {
        return new ExpressionParser(named, List.of(), new PatternBudget()).expression(Syntax.parse(text));
    }

    /** For the expressions of one request, whose patterns share one limit on their size. */
    public static List<Expression> parseAll(List<String> texts) {
        ExpressionParser parser = new ExpressionParser(Map.of(), List.of(), new PatternBudget());
        return texts.stream().map(Syntax::parse).map(parser::expression).toList();
    }

    public static SeriesSelector parseSelector(String text) {
        if (parse(text) instanceof SeriesSelector selector) {
            return selector;
        }
        throw new InvalidExpressionException(1, 0, "only a selector can stand here, such as up{job=\"node\"}");
    }

    private Expression expression(ExprContext node) {
        if (node instanceof NumberContext) {
            return new Constant(Double.parseDouble(node.getText()));
        } else if (node instanceof NestedContext nested) {
            return expression(nested.expr());
        } else if (node instanceof SignedContext signed) {
            Expression operand = expression(signed.expr());
            return signed.op.getText().equals("+")
                    ? operand
                    : Arithmetic.of("*", new Constant(-1), operand, LabelChoice.ALL);
        } else if (node instanceof BinaryContext binary) {
            return arithmetic(binary);
        } else if (node instanceof CallContext call) {
            return call(call);
        } else if (node instanceof SelectorContext selector) {
            return expand(selector(selector), selector.start);
        } else if (node instanceof ShiftedContext shifted) {
            throw unsupported(shifted.op);
        }
        throw new InvalidExpressionException(node.stop, "a range can stand only in rate or increase");
    }

    private Expression arithmetic(BinaryContext node) {
        Expression left = expression(node.expr(0));
        if (!Arithmetic.OPERATORS.containsKey(node.op.getText())) {
            throw unsupported(node.op);
        }
        Expression right = expression(node.expr(1));
        MatchingContext matching = node.matching();
        if (matching == null) {
            return Arithmetic.of(node.op.getText(), left, right, LabelChoice.ALL);
        }
        if (matching.GROUP_SIDE() != null) {
            throw unsupported(matching.GROUP_SIDE().getSymbol());
        }
        require(
                !(left instanceof Constant || right instanceof Constant),
                matching.start,
                "a number has no labels to match");
        return Arithmetic.of(node.op.getText(), left, right, labels(matching.ON() != null, matching.labels(0)));
    }

    private Expression call(CallContext node) {
        String name = node.NAME().getText().toLowerCase(Locale.ROOT);
        boolean aggregates = Aggregate.OPERATORS.containsKey(name);
        boolean isQuantile = name.equals("histogram_quantile");
        if (!aggregates && !isQuantile && !name.equals("rate") && !name.equals("increase")) {
            throw unsupported(node.start);
        }
        require(
                node.expr().size() == (isQuantile ? 2 : 1),
                node.start,
                name + " takes " + (isQuantile ? "a level and buckets" : "one argument"));
        require(node.grouping().size() <= (aggregates ? 1 : 0), node.start, name + " has a by or a without too many");
        if (!aggregates) {
            return isQuantile ? quantile(node) : rate(node.expr(0), name.equals("rate"));
        }
        GroupingContext grouping = node.grouping(0);
        return new Aggregate(
                name,
                grouping == null ? LabelChoice.NONE : labels(grouping.BY() != null, grouping.labels()),
                vector(node.expr(0)));
    }

    private Expression quantile(CallContext node) {
        double level = expression(node.expr(0)) instanceof Constant number ? number.value() : Double.NaN;
        require(level >= 0 && level <= 1, node.expr(0).start, "the level must be a number from 0 to 1");
        Expression buckets = vector(node.expr(1));
        require(
                buckets.keptLabels().keeps(HistogramQuantile.BOUND),
                node.expr(1).start,
                "the buckets must keep their label le, as in sum by (le) (...)");
        return new HistogramQuantile(level, buckets);
    }

    private Expression rate(ExprContext node, boolean perSecond) {
        if (node instanceof ShiftedContext shifted) {
            throw unsupported(shifted.op);
        }
        if (!(node instanceof RangedContext ranged) || !(ranged.expr() instanceof SelectorContext inner)) {
            throw new InvalidExpressionException(
                    node.start, "a selector with a range must stand here, such as requests_total[5m]");
        }
        String range = ranged.RANGE().getText();
        require(!range.contains(":"), ranged.stop, "a subquery is not in the subset of PromQL that is supported");
        long millis = Literals.duration(range.substring(1, range.length() - 1).strip())
                .orElse(0);
        require(
                millis > 0 && millis <= LONGEST_WINDOW_MILLIS,
                ranged.stop,
                "a range must be a duration such as [5m], of 35 days at most");
        SeriesSelector selector = selector(inner);
        require(
                selector.metric().filter(named::containsKey).isEmpty(),
                node.start,
                "a derived series is no counter; take the rate inside its own expression");
        return new Rate(selector, millis, perSecond);
    }

    private Expression vector(ExprContext node) {
        Expression expression = expression(node);
        require(!(expression instanceof Constant), node.start, "series must stand here, not a number");
        return expression;
    }

    private SeriesSelector selector(SelectorContext node) {
        List<LabelMatcher> matchers = new ArrayList<>();
        if (node.NAME() != null) {
            matchers.add(new LabelMatcher(LabelMatcher.NAME, "=", node.NAME().getText()));
        }
        if (node.matchers() != null) {
            node.matchers().matcher().forEach(matcher -> matchers.add(matcher(matcher)));
        }
        require(
                matchers.stream().anyMatch(matcher -> !matcher.accepts("")),
                node.start,
                "a selector needs a metric, or a label that must not be empty");
        return new SeriesSelector(matchers).and(inherited);
    }

    /**
     * A label that reaches a result is one that all its inputs have, so a condition on it can be put to them instead.
     */
    private Expression expand(SeriesSelector selector, Token where) {
        Expression meant = selector.metric().map(named::get).orElse(null);
        if (meant == null) {
            return selector;
        }
        List<LabelMatcher> conditions = selector.matchers().stream()
                .filter(matcher -> !matcher.label().equals(LabelMatcher.NAME))
                .toList();
        conditions.forEach(matcher -> require(
                meant.keptLabels().keeps(matcher.label()),
                where,
                "that derived series has no label " + matcher.label()));
        return new ExpressionParser(Map.of(), conditions, budget).expression(Syntax.parse(meant.toString()));
    }

    private LabelMatcher matcher(MatcherContext node) {
        String value = unquote(node.STRING().getSymbol());
        if (node.label() != null && node.op.getText().endsWith("~")) {
            budget.spend(value).ifPresent(fault -> {
                throw new InvalidExpressionException(node.stop, fault);
            });
        }
        try {
            return node.label() == null
                    ? new LabelMatcher(LabelMatcher.NAME, "=", value)
                    : new LabelMatcher(label(node.label()), node.op.getText(), value);
        } catch (PatternSyntaxException e) {
            throw new InvalidExpressionException(node.stop, "this is not a regular expression: " + e.getDescription());
        }
    }

    private static LabelChoice labels(boolean only, LabelsContext node) {
        Set<String> names = node.label().stream().map(ExpressionParser::label).collect(Collectors.toSet());
        require(!only || !names.contains(LabelMatcher.NAME), node.start, "a result cannot keep its inputs' metric");
        return new LabelChoice(only, names);
    }

    private static String label(LabelContext node) {
        return node.STRING() == null ? node.getText() : unquote(node.start);
    }

    private static String unquote(Token string) {
        try {
            return Literals.unquote(string.getText());
        } catch (IllegalArgumentException e) {
            throw new InvalidExpressionException(string, String.valueOf(e.getMessage()));
        }
    }

    private static void require(boolean holds, Token where, String cause) {
        if (!holds) {
            throw new InvalidExpressionException(where, cause);
        }
    }

    private static InvalidExpressionException unsupported(Token word) {
        return new InvalidExpressionException(
                word, Quoting.quoted(word.getText()) + " is not in the subset of PromQL that is supported");
    }
}
