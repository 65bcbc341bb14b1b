package io.totostreams.streams.internal.web;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.BadRequestResponse;
import io.javalin.http.ContentType;
import io.javalin.http.Context;
import io.javalin.http.NotFoundResponse;
import io.javalin.http.ServiceUnavailableResponse;
import io.totostreams.pipeline.internal.alerts.JobSeries;
import io.totostreams.pipeline.internal.alerts.SeriesViews;
import io.totostreams.pipeline.internal.alerts.SeriesViews.Found;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.streams.state.HostInfo;

/** The routes about series and alerts. Any instance answers for all of them; {@code docs/page.md} has the fields. */
record SeriesApi(Instances instances) {
    /** It skips fields that it does not know, since another instance may be a newer release. */
    static final ObjectMapper JSON = new ObjectMapper()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .registerModule(new SimpleModule()
                    .addSerializer(AlertRecord.class, new JsonSerializer<>() {
                        @Override
                        public void serialize(AlertRecord alert, JsonGenerator json, SerializerProvider unused)
                                throws IOException {
                            json.writeRawValue(new String(JsonRecords.write(alert), StandardCharsets.UTF_8));
                        }
                    })
                    .addDeserializer(AlertRecord.class, new JsonDeserializer<>() {
                        @Override
                        public AlertRecord deserialize(JsonParser json, DeserializationContext context)
                                throws IOException {
                            return OutputParser.alert(JSON.writeValueAsBytes(context.readTree(json)));
                        }
                    }));

    private static final int DEFAULT_LIMIT = 100;
    private static final int MAX_LIMIT = 10_000;

    /** The newest open alerts, and how many there are. */
    public record Open(long total, List<AlertRecord> alerts) {
        static Open newest(long total, Stream<AlertRecord> alerts, int limit) {
            return new Open(
                    total,
                    alerts.sorted(Comparator.comparing(AlertRecord::timestamp).reversed())
                            .limit(limit)
                            .toList());
        }
    }

    void search(Context request) throws IOException {
        String query = Objects.requireNonNullElse(request.queryParam("q"), "");
        int limit = limit(request);
        gather(
                request,
                "api/series?q=" + encoded(query) + "&limit=" + limit,
                Found.class,
                views -> views.search(query, limit),
                parts -> SeriesViews.merge(parts, limit));
    }

    void alerts(Context request) throws IOException {
        int limit = limit(request);
        Function<SeriesViews, Open> locally = views -> {
            List<AlertRecord> open = views.openAlerts();
            return Open.newest(open.size(), open.stream(), limit);
        };
        gather(
                request,
                "api/alerts?limit=" + limit,
                Open.class,
                locally,
                parts -> Open.newest(
                        parts.stream().mapToLong(Open::total).sum(),
                        parts.stream().flatMap(part -> part.alerts().stream()),
                        limit));
    }

    void detail(Context request) throws IOException {
        JobSeries id = new JobSeries(required(request, "job"), required(request, "series"));
        Optional<HostInfo> owner = isLocal(request) ? Optional.empty() : instances.ownerOf(id.series());
        if (owner.isEmpty()) {
            send(
                    request,
                    instances.here().detail(id).orElseThrow(() -> new NotFoundResponse("the job has no such series")));
            return;
        }
        try {
            HttpResponse<byte[]> answer = instances
                    .ask(owner.get(), "api/series/detail?job=" + encoded(id.job()) + "&series=" + encoded(id.series()))
                    .join();
            request.status(answer.statusCode()).contentType(ContentType.JSON).result(answer.body());
        } catch (CompletionException e) {
            throw new ServiceUnavailableResponse("the instance that has this series, " + Instances.url(owner.get())
                    + ", does not answer; check its http.host and http.advertisedHost");
        }
    }

    static void send(Context request, Object body) throws IOException {
        request.contentType(ContentType.JSON).result(JSON.writeValueAsBytes(body));
    }

    private <T> void gather(
            Context request, String path, Class<T> type, Function<SeriesViews, T> locally, Function<List<T>, T> merge)
            throws IOException {
        if (isLocal(request)) {
            send(request, locally.apply(instances.here()));
            return;
        }
        Instances.Answers<T> answers = instances.askAll(path, type, locally);
        ObjectNode body = JSON.valueToTree(merge.apply(answers.parts()));
        send(request, body.put("complete", answers.complete()));
    }

    private static boolean isLocal(Context request) {
        return "true".equals(request.queryParam("local"));
    }

    private static int limit(Context request) {
        String text = Objects.requireNonNullElse(request.queryParam("limit"), Integer.toString(DEFAULT_LIMIT));
        if (!text.matches("\\d{1,9}") || Integer.parseInt(text) > MAX_LIMIT) {
            throw new BadRequestResponse("limit must be a whole number up to " + MAX_LIMIT);
        }
        return Integer.parseInt(text);
    }

    private static String required(Context request, String name) {
        return Optional.ofNullable(request.queryParam(name))
                .orElseThrow(() -> new BadRequestResponse("the parameter " + name + " is needed"));
    }

    private static String encoded(String text) {
        return URLEncoder.encode(text, StandardCharsets.UTF_8);
    }
}
