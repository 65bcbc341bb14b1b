package io.totostreams.streams.internal.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.http.BadRequestResponse;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HttpStatus;
import io.totostreams.pipeline.internal.promql.Constant;
import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Enough of Prometheus's query API for Grafana's own data source to draw our series, those past now too. Any instance
 * answers for all of them.
 */
record QueryApi(Instances instances) {
    /** Where an instance asks the others for their part. */
    private static final String PART = "api/v1/part";

    /** Grafana reads an answer as it comes, and needs the type before the result. */
    public record Data(String resultType, Object result) {}

    private interface Route {
        Object data(QueryParameters parameters, List<String> warnings);
    }

    /** Each is served for GET and for POST. */
    Map<String, Handler> routes() {
        return Map.of(
                "/api/v1/query",
                request -> answer(request, (parameters, warnings) -> query(parameters, true, warnings)),
                "/api/v1/query_range",
                request -> answer(request, (parameters, warnings) -> query(parameters, false, warnings)),
                "/api/v1/series",
                request -> answer(
                        request,
                        (parameters, warnings) ->
                                labelSets(parameters, warnings).toList()),
                "/api/v1/labels",
                request -> answer(
                        request,
                        (parameters, warnings) ->
                                sorted(labelSets(parameters, warnings).flatMap(labels -> labels.keySet().stream()))),
                "/api/v1/label/{name}/values",
                request -> answer(
                        request,
                        (parameters, warnings) -> sorted(labelSets(parameters, warnings)
                                .flatMap(labels -> Stream.ofNullable(labels.get(request.pathParam("name")))))),
                "/api/v1/metadata",
                request -> answer(request, (parameters, warnings) -> Map.of()),
                "/api/v1/query_exemplars",
                request -> answer(request, (parameters, warnings) -> List.of()),
                "/" + PART,
                this::part);
    }

    private Object query(QueryParameters parameters, boolean instant, List<String> warnings) {
        Expression expression = parameters.query();
        List<SeriesSelector> selectors = expression.selectors().toList();
        SeriesQuery query =
                instant ? parameters.instant(selectors, instances.nowMillis()) : parameters.range(selectors);
        if (expression instanceof Constant number) {
            double[] values =
                    DoubleStream.generate(number::value).limit(query.count()).toArray();
            return instant
                    ? new Data("scalar", sample(query.startMillis(), number.value()))
                    : result(Stream.of(new SeriesQuery.Row(Map.of(), values)), query, false);
        }
        List<SeriesQuery.Rows> parts = gather(query, warnings);
        if (parts.stream().anyMatch(SeriesQuery.Rows::cut)) {
            throw new QueryParameters.BadQuery(
                    "the query matches too many series for its range; narrow it, or take a longer step");
        }
        return result(parts.stream().flatMap(part -> part.rows().stream()), query, instant);
    }

    private static Object result(Stream<SeriesQuery.Row> rows, SeriesQuery query, boolean instant) {
        List<Object> result = new ArrayList<>();
        rows.sorted(Comparator.comparing(row -> row.labels().toString())).forEach(row -> {
            List<List<Object>> samples = IntStream.range(0, query.count())
                    .filter(index -> !Double.isNaN(row.values()[index]))
                    .mapToObj(index -> sample(query.millisAt(index), row.values()[index]))
                    .toList();
            if (!samples.isEmpty()) {
                result.add(Map.of(
                        "metric", row.labels(), instant ? "value" : "values", instant ? samples.get(0) : samples));
            }
        });
        return new Data(instant ? "vector" : "matrix", result);
    }

    private Stream<Map<String, String>> labelSets(QueryParameters parameters, List<String> warnings) {
        List<SeriesQuery.Rows> parts = gather(new SeriesQuery(parameters.matches(), 0, 1, 0), warnings);
        if (parts.stream().anyMatch(SeriesQuery.Rows::cut)) {
            warnings.add("there are too many series to list them all");
        }
        return parts.stream().flatMap(part -> part.rows().stream()).map(SeriesQuery.Row::labels);
    }

    private List<SeriesQuery.Rows> gather(SeriesQuery query, List<String> warnings) {
        String path = query.selectors().stream()
                .map(selector -> "&match%5B%5D=" + URLEncoder.encode(selector.toString(), UTF_8))
                .collect(Collectors.joining(
                        "",
                        PART + "?from=" + query.startMillis() + "&every=" + query.stepMillis() + "&count="
                                + query.count(),
                        ""));
        Instances.Answers<SeriesQuery.Rows> answers =
                instances.askAll(path, SeriesQuery.Rows.class, () -> query.run(instances.here()));
        if (!answers.complete()) {
            warnings.add("some instances did not answer, so some series are missing");
        }
        return answers.parts();
    }

    private void part(Context request) throws IOException {
        try {
            SeriesQuery query = new SeriesQuery(
                    QueryParameters.of(request).matches(),
                    Long.parseLong(String.valueOf(request.queryParam("from"))),
                    Long.parseLong(String.valueOf(request.queryParam("every"))),
                    Math.min(
                            SeriesQuery.MOST_VALUES,
                            Math.max(0, Integer.parseInt(String.valueOf(request.queryParam("count"))))));
            ApiJson.send(request, query.run(instances.here()));
        } catch (NumberFormatException | QueryParameters.BadQuery e) {
            throw new BadRequestResponse("this route is for other instances");
        }
    }

    private static void answer(Context request, Route route) throws IOException {
        Map<String, Object> body = new LinkedHashMap<>();
        try {
            List<String> warnings = new ArrayList<>();
            Object data = route.data(QueryParameters.of(request), warnings);
            body.put("status", "success");
            body.put("data", data);
            if (!warnings.isEmpty()) {
                body.put("warnings", warnings);
            }
        } catch (QueryParameters.BadQuery e) {
            request.status(HttpStatus.BAD_REQUEST);
            body.putAll(Map.of("status", "error", "errorType", "bad_data", "error", String.valueOf(e.getMessage())));
        }
        ApiJson.send(request, body);
    }

    private static List<Object> sample(long millis, double value) {
        return List.of(
                BigDecimal.valueOf(millis, 3),
                Double.toString(value).replace("Infinity", "Inf").replaceFirst("\\.0$", ""));
    }

    private static List<String> sorted(Stream<String> texts) {
        return texts.distinct().sorted().toList();
    }
}
