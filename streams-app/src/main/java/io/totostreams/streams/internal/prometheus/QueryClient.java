package io.totostreams.streams.internal.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.io.NumberInput;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.HttpStatus;
import io.totostreams.core.internal.io.HttpCaller;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.Literals;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls a server that has Prometheus's query API, and takes only whole answers: a hole in a partial one would clear
 * good history.
 */
public final class QueryClient {
    private static final Logger LOG = LoggerFactory.getLogger(QueryClient.class);
    private static final ObjectMapper JSON = JsonMapper.builder()
            .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
            .build();
    private static final Duration TIMEOUT = Duration.ofMinutes(3);
    private static final int TRIES = 4;
    private static final int MOST_ANSWER_MEBIBYTES = 64;

    /**
     * The first two forbid Thanos and VictoriaMetrics to leave out a store that is down. Without the third,
     * VictoriaMetrics moves the times of a range query to suit its cache. Other servers ignore them.
     */
    private static final Map<String, String> EXACT =
            Map.of("partial_response", "false", "deny_partial_response", "1", "nocache", "1");

    /** The statuses of a server that is busy, or of a proxy before one that is restarting. */
    private static final Set<Integer> TRANSIENT = Set.of(429, 500, 502, 503, 504);

    /** Those with which servers refuse a query that would read too much. */
    private static final Set<Integer> TOO_MUCH = Set.of(400, 413, 422, 503, 504);

    /** The server answered, with an error. */
    static final class Refused extends RuntimeException {
        private static final long serialVersionUID = 1L;

        private final int status;

        Refused(int status, String message) {
            super(new BadInputException(message));
            this.status = status;
        }

        boolean mayBeTooMuch() {
            return TOO_MUCH.contains(status);
        }
    }

    /** Reads the member {@code data} of an answer. */
    private interface Reader<T> {
        T read(JsonParser data) throws IOException;
    }

    private final HttpCaller client = new HttpCaller(TIMEOUT, MOST_ANSWER_MEBIBYTES);
    private final URI base;
    private final Map<String, String> headers;
    private final Set<String> warnings = new HashSet<>();

    public QueryClient(URI url, Map<String, String> headers) {
        this.base =
                URI.create(url.toString().replaceFirst("[?#].*", "").replaceFirst("(/api/v1|/graph|/query)?/*$", "/"));
        this.headers = headers;
    }

    String name() {
        return Urls.name(base);
    }

    List<SeriesId> series(SeriesSelector selector, long fromMillis, long toMillis) {
        return call("series", listing(selector, fromMillis, toMillis), data -> {
            List<SeriesId> all = new ArrayList<>();
            while (data.nextToken() == JsonToken.START_OBJECT) {
                all.add(id(data));
            }
            return all;
        });
    }

    /** For the routes that list the labels of some series, or the values of one label. */
    List<String> texts(String route, SeriesSelector selector, long fromMillis, long toMillis) {
        return call(route, listing(selector, fromMillis, toMillis), data -> JSON.<JsonNode>readTree(data))
                .valueStream()
                .map(JsonNode::asText)
                .toList();
    }

    /** The samples of a range, which excludes its end. */
    Map<SeriesId, Samples> samples(SeriesSelector selector, long fromMillis, long toMillis, Resolution resolution) {
        // Versions differ in whether a range includes its start.
        String query = selector + "[" + Literals.duration(toMillis - fromMillis + 1000) + "]";
        return call(
                "query",
                Map.of(
                        "query",
                        query,
                        "time",
                        seconds(toMillis),
                        "max_source_resolution",
                        Literals.duration(resolution.millis)),
                data -> matrix(data, 0, fromMillis, toMillis));
    }

    /** The same for an expression's value at the end of each step of a range, under the time of the step's start. */
    Map<SeriesId, Samples> steps(
            Expression expression, long fromMillis, long toMillis, long stepMillis, Resolution resolution) {
        // A sample at a step's very end belongs to the next.
        long shift = stepMillis - 1;
        Map<String, String> form = Map.of(
                "query",
                expression.toString(),
                "start",
                seconds(fromMillis + shift),
                "end",
                seconds(toMillis - 1),
                "step",
                seconds(stepMillis),
                "max_source_resolution",
                Literals.duration(resolution.millis));
        return call("query_range", form, data -> matrix(data, shift, fromMillis, toMillis));
    }

    /** Missing where the server lacks the route, as many that speak this API do. It may be partial. */
    JsonNode optional(String route) {
        try {
            return call(route, Map.of(), data -> JSON.<JsonNode>readTree(data));
        } catch (Refused e) {
            LOG.debug("{} has no {}", name(), route, e);
            return MissingNode.getInstance();
        }
    }

    private static Map<String, String> listing(SeriesSelector selector, long fromMillis, long toMillis) {
        return Map.of("match[]", selector.toString(), "start", seconds(fromMillis), "end", seconds(toMillis));
    }

    private <T> T call(String route, Map<String, String> form, Reader<T> reader) {
        for (int tried = 1; ; tried++) {
            Interrupts.check();
            try {
                return readAnswer(send(route, form), route, !form.isEmpty(), reader);
            } catch (HttpCaller.TooLargeException e) {
                throw new Refused(
                        HttpStatus.CONTENT_TOO_LARGE.getCode(), "cannot read from " + name() + ": " + Urls.cause(e));
            } catch (Refused e) {
                if (tried == TRIES || !TRANSIENT.contains(e.status) || form.isEmpty()) {
                    throw e;
                }
            } catch (IOException e) {
                if (tried == TRIES) {
                    throw new BadInputException("cannot read from " + name() + ": " + Urls.cause(e), e);
                }
            }
            Interrupts.sleep(Duration.ofMillis(250L << tried));
        }
    }

    private byte[] send(String route, Map<String, String> form) throws IOException {
        String fields = Stream.concat(form.entrySet().stream(), EXACT.entrySet().stream())
                .map(field ->
                        URLEncoder.encode(field.getKey(), UTF_8) + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        // A label's values are served only to GET.
        boolean inUrl = route.startsWith("label/");
        HttpRequest.Builder request =
                Urls.request(base.resolve("api/v1/" + route + (inUrl ? "?" + fields : "")), headers);
        if (!form.isEmpty() && !inUrl) {
            request.setHeader("Content-Type", "application/x-www-form-urlencoded")
                    .POST(HttpRequest.BodyPublishers.ofString(fields));
        }
        try {
            HttpCaller.Answer answer = client.send(request.build());
            if (answer.status() != HttpStatus.OK.getCode()) {
                throw refusal(answer.status(), route, answer.body());
            }
            return answer.body();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Interrupts.Stopped();
        }
    }

    private <T> T readAnswer(byte[] body, String route, boolean mustBeWhole, Reader<T> reader) throws IOException {
        T data = null;
        ObjectNode others = JSON.createObjectNode();
        try (JsonParser json = JSON.createParser(body)) {
            json.nextToken();
            for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
                json.nextToken();
                if (name.equals("data")) {
                    data = reader.read(json);
                } else {
                    others.set(name, JSON.readTree(json));
                }
            }
        } catch (JsonEOFException e) {
            throw new IOException("its answer broke off", e);
        } catch (JsonProcessingException | NumberFormatException e) {
            data = null;
        }
        if (data == null) {
            throw new Refused(
                    HttpStatus.OK.getCode(),
                    name() + " does not answer api/v1/" + route
                            + " as Prometheus does; give the URL that api/v1 stands under");
        }
        if (mustBeWhole && others.path("isPartial").asBoolean()) {
            throw new IOException("its answer is partial, as some of its storage is down");
        }
        for (JsonNode warning : others.path("warnings")) {
            String text = Quoting.oneLine(warning.asText());
            // A store that failed is reported in its own words. Only the engine's remarks on a query have a fixed form.
            if (mustBeWhole && !text.startsWith("PromQL ")) {
                throw new IOException("its answer may be partial, since it warns: " + text);
            }
            if (warnings.add(text)) {
                LOG.warn("{} warns: {}", name(), text);
            }
        }
        return data;
    }

    private Refused refusal(int status, String route, byte[] body) {
        String cause;
        try {
            cause = JSON.readTree(body).path("error").asText();
        } catch (IOException e) {
            cause = "";
        }
        String hint =
                switch (status) {
                    case 401, 403 -> "; give user:password@ in the URL, or a --header";
                    case 301, 302, 307, 308, 404, 405 -> "; give the URL that api/v1 stands under";
                    default -> cause.isEmpty() ? "" : ": " + Quoting.oneLine(cause);
                };
        return new Refused(status, name() + " answered " + status + " to api/v1/" + route + hint);
    }

    private static Map<SeriesId, Samples> matrix(JsonParser data, long shiftMillis, long fromMillis, long toMillis)
            throws IOException {
        Map<SeriesId, Samples> into = new HashMap<>();
        for (String name = data.nextFieldName(); name != null; name = data.nextFieldName()) {
            data.nextToken();
            if (!name.equals("result")) {
                data.skipChildren();
                continue;
            }
            while (data.nextToken() == JsonToken.START_OBJECT) {
                readRow(data, shiftMillis, fromMillis, toMillis, into);
            }
        }
        return into;
    }

    private static void readRow(
            JsonParser row, long shiftMillis, long fromMillis, long toMillis, Map<SeriesId, Samples> into)
            throws IOException {
        SeriesId id = null;
        Samples read = new Samples();
        for (String name = row.nextFieldName(); name != null; name = row.nextFieldName()) {
            row.nextToken();
            if (name.equals("metric")) {
                id = id(row);
            } else if (name.equals("values")) {
                while (row.nextToken() == JsonToken.START_ARRAY) {
                    row.nextToken();
                    long millis = Math.round(1000 * row.getDoubleValue()) - shiftMillis;
                    String text = row.nextTextValue();
                    if (millis >= fromMillis && millis < toMillis && text != null && !text.endsWith("Inf")) {
                        read.add(millis, NumberInput.parseDouble(text, true));
                    }
                    row.nextToken();
                }
            } else {
                row.skipChildren();
            }
        }
        if (id != null && !read.isEmpty()) {
            into.merge(id, read, Samples::then);
        }
    }

    private static SeriesId id(JsonParser labels) throws IOException {
        Map<String, String> tags = JSON.readValue(labels, new TypeReference<HashMap<String, String>>() {});
        tags.values().removeIf(Objects::isNull);
        return SeriesLabels.toSeries(tags);
    }

    private static String seconds(long millis) {
        return BigDecimal.valueOf(millis, 3).toPlainString();
    }
}
