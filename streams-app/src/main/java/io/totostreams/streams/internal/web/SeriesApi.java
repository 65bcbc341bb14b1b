package io.totostreams.streams.internal.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.BadRequestResponse;
import io.javalin.http.ContentType;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.NotFoundResponse;
import io.javalin.http.ServiceUnavailableResponse;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.view.IncidentList;
import io.totostreams.pipeline.internal.view.SeriesDetail;
import io.totostreams.pipeline.internal.view.SeriesOverview;
import io.totostreams.pipeline.internal.view.SeriesSearch;
import io.totostreams.pipeline.internal.view.SeriesStatus;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.streams.state.HostInfo;

/** The routes that the page reads. Any instance answers for all series; {@code docs/api.md} has the fields. */
record SeriesApi(Settings settings, Instances instances) {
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

    /** Each is served for GET. */
    Map<String, Handler> routes() {
        return Map.of(
                "/api/overview",
                request -> gather(
                        request, SeriesOverview.class, () -> instances.here().overview(), SeriesOverview::merge),
                "/api/series",
                this::search,
                "/api/series/detail",
                this::detail,
                "/api/series/weeks",
                this::weeks,
                "/api/alerts",
                this::alerts,
                "/api/incidents",
                this::incidents);
    }

    private void search(Context request) throws IOException {
        SeriesSearch search = new SeriesSearch(
                Objects.requireNonNullElse(request.queryParam("q"), ""),
                choice(request, "status", SeriesStatus.values(), SeriesStatus::label)
                        .orElse(null),
                choice(request, "sort", SeriesSearch.Order.values(), SeriesSearch.Order::label)
                        .orElse(SeriesSearch.Order.NAME),
                limit(request));
        gather(request, SeriesSearch.Found.class, () -> instances.here().search(search), search::merge);
    }

    private void alerts(Context request) throws IOException {
        int limit = limit(request);
        Supplier<Open> locally = () -> {
            List<AlertRecord> open = instances.here().openAlerts();
            return Open.newest(open.size(), open.stream(), limit);
        };
        gather(
                request,
                Open.class,
                locally,
                parts -> Open.newest(
                        parts.stream().mapToLong(Open::total).sum(),
                        parts.stream().flatMap(part -> part.alerts().stream()),
                        limit));
    }

    private void incidents(Context request) throws IOException {
        int limit = limit(request);
        String id = request.queryParam("id");
        String scope = request.queryParam("scope");
        Function<IncidentStore, List<IncidentRecord>> chosen = store -> id != null
                ? store.find(id).stream().toList()
                : scope != null ? store.latestOf(scope).stream().toList() : IncidentList.happened(store);
        gather(
                request,
                IncidentList.class,
                () -> IncidentList.of(instances.incidentsHere().map(chosen).orElse(List.of()), limit),
                parts -> IncidentList.merge(parts, limit));
    }

    private void detail(Context request) throws IOException {
        JobSeries id = series(request);
        Job job = settings.job(id.job());
        if ((job == null || OtlpSource.mayHaveTagged(SeriesId.parse(id.series()))) && !isLocal(request)) {
            // Its name does not tell its group, so any instance may have it.
            ApiJson.send(
                    request,
                    instances
                            .askAll(
                                    pathAndQuery(request),
                                    JsonNode.class,
                                    () -> ApiJson.MAPPER.valueToTree(
                                            instances.here().detail(id).orElse(null)))
                            .parts()
                            .stream()
                            .filter(JsonNode::isObject)
                            .findAny()
                            .orElseThrow(this::noSuchSeries));
            return;
        }
        if (job != null
                && !isLocal(request)
                && passOn(request, instances.ownerOfGroup(job.groupOf(SeriesId.parse(id.series()))))) {
            return;
        }
        SeriesDetail detail = instances.here().detail(id).orElseThrow(this::noSuchSeries);
        ApiJson.send(request, detail);
    }

    private void weeks(Context request) throws IOException {
        JobSeries id = series(request);
        String group = Optional.ofNullable(settings.job(id.job()))
                .map(job -> job.groupOf(SeriesId.parse(id.series())))
                .orElseThrow(() -> new NotFoundResponse("the settings have no such job"));
        if (isLocal(request) || !passOn(request, instances.ownerOfGroup(group))) {
            ApiJson.send(request, instances.longView(group, id.series()).orElseThrow(this::noSuchSeries));
        }
    }

    private NotFoundResponse noSuchSeries() {
        instances.requireSettled();
        return new NotFoundResponse("the job has no such series");
    }

    /** Has another instance answer the request. Returns false, having done nothing, if there is none. */
    private boolean passOn(Context request, Optional<HostInfo> owner) {
        try {
            owner.map(host -> instances.ask(host, pathAndQuery(request)).join())
                    .ifPresent(answer -> request.status(answer.status())
                            .contentType(ContentType.JSON)
                            .result(answer.body()));
            return owner.isPresent();
        } catch (CompletionException e) {
            throw new ServiceUnavailableResponse(
                    "the instance that has this series, " + Instances.url(owner.orElseThrow())
                            + ", does not answer; if it is running, check its http.host and http.advertisedHost");
        }
    }

    private <T> void gather(Context request, Class<T> type, Supplier<T> locally, Function<List<T>, T> merge)
            throws IOException {
        if (isLocal(request)) {
            instances.requireSettled();
            ApiJson.send(request, locally.get());
            return;
        }
        Instances.Answers<T> answers = instances.askAll(pathAndQuery(request), type, locally);
        ObjectNode body = ApiJson.MAPPER.valueToTree(merge.apply(answers.parts()));
        ApiJson.send(request, body.put("complete", answers.complete()));
    }

    /** The same request, to be put to another instance. */
    private static String pathAndQuery(Context request) {
        return request.queryParamMap().keySet().stream()
                .filter(name -> !name.equals("local"))
                .map(name -> encoded(name) + "=" + encoded(Objects.requireNonNullElse(request.queryParam(name), "")))
                .collect(Collectors.joining("&", request.path().replaceFirst("^/+", "") + "?", ""));
    }

    private static boolean isLocal(Context request) {
        return "true".equals(request.queryParam("local"));
    }

    private static JobSeries series(Context request) {
        return new JobSeries(required(request, "job"), required(request, "series"));
    }

    private static int limit(Context request) {
        String text = Objects.requireNonNullElse(request.queryParam("limit"), Integer.toString(DEFAULT_LIMIT));
        if (!text.matches("\\d{1,9}") || Integer.parseInt(text) > MAX_LIMIT) {
            throw new BadRequestResponse("limit must be a whole number up to " + MAX_LIMIT);
        }
        return Integer.parseInt(text);
    }

    private static <T> Optional<T> choice(Context request, String name, T[] choices, Function<T, String> label) {
        return Optional.ofNullable(request.queryParam(name))
                .filter(given -> !given.isEmpty())
                .map(given -> Stream.of(choices)
                        .filter(choice -> label.apply(choice).equals(given))
                        .findAny()
                        .orElseThrow(() -> new BadRequestResponse(name + " must be one of "
                                + Stream.of(choices).map(label).collect(Collectors.joining(", ")))));
    }

    private static String required(Context request, String name) {
        return Optional.ofNullable(request.queryParam(name))
                .orElseThrow(() -> new BadRequestResponse("the parameter " + name + " is needed"));
    }

    private static String encoded(String text) {
        return URLEncoder.encode(text, UTF_8);
    }
}
