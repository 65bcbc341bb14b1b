package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.promql.Constant;
import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import io.totostreams.pipeline.internal.promql.InvalidExpressionException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The settings of each entry under {@code derived}. */
final class DerivedKeys {
    private static final Setting<String> NAME =
            new Setting<>("name", null, Values::text, "The metric of its results, which jobs match like any other.");
    private static final Setting<String> EXPR =
            new Setting<>("expr", null, Values::text, "The expression. It may name an entry above it.");
    private static final Setting<Interval> INTERVAL = new Setting<>(
            "interval",
            "1m",
            Values::interval,
            "How often it is worked out. A job with shorter steps gets it at those.");
    static final List<Setting<?>> KEYS = List.of(NAME, EXPR, INTERVAL);

    private DerivedKeys() {}

    /** Leaves out those that have a fault. */
    static List<Derivation> read(SettingsTree tree, Set<String> faults) {
        return Section.readEntries(
                "derived",
                "{name: traffic, expr: sum(rate(requests_total[5m]))}",
                tree,
                faults,
                KEYS,
                DerivedKeys::read);
    }

    private static Optional<Derivation> read(Section section, List<Derivation> earlier) {
        section.requireGiven(NAME);
        section.requireGiven(EXPR);
        String name = section.find(NAME);
        String text = section.find(EXPR);
        if (name == null || text == null) {
            return Optional.empty();
        }
        Map<String, Expression> named = new HashMap<>();
        earlier.forEach(other -> named.put(other.name(), other.expression()));
        section.require(
                !named.containsKey(name), "two derived series are named '" + name + "'; give each a name of its own");
        section.require(
                earlier.stream().noneMatch(other -> names(other.expression(), name)),
                "the derived series '" + name + "' must stand above the expressions that name it");
        try {
            Expression expression = ExpressionParser.parse(text, named);
            section.require(
                    !(expression instanceof Constant), section.nameOf(EXPR) + " is only a number, and reads no series");
            section.require(
                    !names(expression, name),
                    "the derived series '" + name + "' needs another name than the metric that it reads");
            return Optional.of(new Derivation(name, section.get(INTERVAL), text.strip(), expression));
        } catch (InvalidExpressionException e) {
            section.addFault(section.nameOf(EXPR) + ", of '" + name + "', " + e.getMessage());
            return Optional.empty();
        }
    }

    private static boolean names(Expression expression, String metric) {
        return expression.selectors().anyMatch(selector -> selector.metric().equals(Optional.of(metric)));
    }
}
