package io.totostreams.streams.internal.web;

import io.javalin.http.Context;
import io.totostreams.pipeline.internal.promql.Constant;
import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import io.totostreams.pipeline.internal.promql.InvalidExpressionException;
import io.totostreams.pipeline.internal.promql.Literals;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import io.totostreams.schemas.internal.json.IsoTimes;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.schemas.internal.json.Quoting;
import java.time.DateTimeException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The parameters of a request to Prometheus's query API, from its URL or its form. Each method may throw a {@link
 * BadQuery}.
 */
record QueryParameters(Map<String, List<String>> all) {
    /** As in Prometheus. */
    private static final int MOST_TIMES = 11_000;

    /** The year 9999. */
    private static final double LATEST_SECONDS = 2.534e11;

    /** A request that cannot be answered as it stands. */
    static final class BadQuery extends RuntimeException {
        private static final long serialVersionUID = 1L;

        BadQuery(String cause) {
            super(cause);
        }
    }

    static QueryParameters of(Context request) {
        Map<String, List<String>> all = new TreeMap<>(request.queryParamMap());
        all.putAll(request.formParamMap());
        return new QueryParameters(all);
    }

    Optional<String> find(String name) {
        return all.getOrDefault(name, List.of()).stream().findFirst();
    }

    /** A selector or a number. Grafana checks a data source by asking for {@code 1+1}. */
    Expression query() {
        Expression expression = parse(List.of(required("query"))).get(0);
        if (expression instanceof SeriesSelector || expression instanceof Constant) {
            return expression;
        }
        throw new BadQuery(
                "Toto Streams answers only selectors, such as toto_forecast{metric=\"cpu\"}; for more, send its series to Prometheus with output.remoteWrite");
    }

    List<SeriesSelector> matches() {
        return parse(all.getOrDefault("match[]", List.of())).stream()
                .map(QueryParameters::asSelector)
                .toList();
    }

    SeriesQuery range(List<SeriesSelector> selectors) {
        long start = millis("start");
        long end = millis("end");
        String text = required("step");
        double step = Literals.duration(text).stream()
                .mapToDouble(millis -> (double) millis)
                .findAny()
                .orElse(1000 * JsonFields.decimal(text));
        if (!(step >= 1) || end < start) {
            throw new BadQuery("step must be a positive duration, and end must not be before start");
        }
        long stepMillis = Math.round(Math.min(step, 1000 * LATEST_SECONDS));
        if ((end - start) / stepMillis > MOST_TIMES) {
            throw new BadQuery("a query may have " + MOST_TIMES + " points for each series; take a longer step");
        }
        return new SeriesQuery(selectors, start, stepMillis, (int) ((end - start) / stepMillis) + 1);
    }

    SeriesQuery instant(List<SeriesSelector> selectors, long nowMillis) {
        return new SeriesQuery(selectors, find("time").isPresent() ? millis("time") : nowMillis, 1, 1);
    }

    private long millis(String name) {
        String text = required(name);
        double seconds = JsonFields.decimal(text);
        try {
            seconds = Double.isNaN(seconds) ? IsoTimes.parse(text).toEpochMilli() / 1000.0 : seconds;
        } catch (DateTimeException | ArithmeticException e) {
            seconds = Double.NaN;
        }
        if (!(Math.abs(seconds) < LATEST_SECONDS)) {
            throw new BadQuery(name + " must be seconds since 1970 or RFC 3339, but is " + Quoting.quoted(text));
        }
        return Math.round(1000 * seconds);
    }

    private String required(String name) {
        return find(name).orElseThrow(() -> new BadQuery("the parameter " + name + " is needed"));
    }

    private static SeriesSelector asSelector(Expression expression) {
        if (expression instanceof SeriesSelector selector) {
            return selector;
        }
        throw new BadQuery("match[] must be a selector");
    }

    private static List<Expression> parse(List<String> texts) {
        try {
            return ExpressionParser.parseAll(texts);
        } catch (InvalidExpressionException e) {
            throw new BadQuery("the query cannot be read " + e.getMessage());
        }
    }
}
