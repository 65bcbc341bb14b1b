package io.totostreams.streams.internal.web;

import io.javalin.Javalin;
import io.javalin.http.ContentType;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import io.javalin.http.NotFoundResponse;
import io.javalin.util.JavalinException;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Http;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.streams.internal.ingest.Receivers;
import io.totostreams.streams.internal.kafka.Failures;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.kafka.streams.KafkaStreams.State;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;

/** The page, the API, health and metrics, which only read, and the receivers. */
public final class WebServer implements AutoCloseable {
    static final String PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

    private static final String PAGE = "/io/totostreams/streams/page/";
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
    private static final List<String> PAGE_FILES = List.of(
            "page.css",
            "icon.svg",
            "page.js",
            "address.js",
            "api.js",
            "chart.js",
            "chart-data.js",
            "chart-input.js",
            "dom.js",
            "finder.js",
            "incident.js",
            "overview.js",
            "series.js",
            "service.js",
            "total.js",
            "words.js");
    private static final Map<String, String> OTHER_FILES = Map.of(
            "/", PAGE + "index.html", "/uplot.js", UPLOT + "uPlot.iife.min.js", "/uplot.css", UPLOT + "uPlot.min.css");
    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

    /** What the server tells of the instance that it runs in. */
    public record Sources(
            Supplier<State> state,
            BooleanSupplier cutOff,
            Supplier<Status> status,
            Supplier<String> metrics,
            Instances instances) {}

    private final Http settings;
    private final String advertisedHost;
    private final Javalin server;

    public WebServer(Settings all, Sources sources, Receivers receivers) {
        this.settings = all.http();
        this.advertisedHost = Objects.requireNonNullElseGet(
                settings.advertisedHost(), () -> ownName(all.http().host()));

        server = Javalin.create(config -> {
            config.startup.showJavalinBanner = false;
            config.routes.before(Access.of(all, advertisedHost)::check);
            config.routes.post(Receivers.REMOTE_WRITE_PATH, receivers::remoteWrite);
            config.routes.post(Receivers.OTLP_PATH, receivers::otlp);
            new QueryApi(sources.instances()).routes().forEach((path, handler) -> {
                config.routes.get(path, handler);
                config.routes.post(path, handler);
            });
            PAGE_FILES.forEach(name -> config.routes.get("/" + name, request -> asset(request, PAGE + name)));
            OTHER_FILES.forEach((path, resource) -> config.routes.get(path, request -> asset(request, resource)));
            config.routes.get(
                    "/health/live", request -> health(request, sources.state().get(), WebServer::isLive));
            config.routes.get("/health/ready", request -> ready(request, sources));
            config.routes.get(
                    "/metrics",
                    request -> request.contentType(PROMETHEUS_TEXT)
                            .result(sources.metrics().get()));
            config.routes.get(
                    "/metrics/forecasts",
                    settings.exportForecasts()
                            ? new ForecastExport(sources.instances())::send
                            : request -> {
                                throw new NotFoundResponse("set http.exportForecasts to true for this");
                            });
            config.routes.get(
                    "/api/status",
                    request -> ApiJson.send(request, sources.status().get()));
            new SeriesApi(all, sources.instances()).routes().forEach(config.routes::get);
            config.routes.exception(
                    HttpResponseException.class, (e, request) -> fail(request, e.getStatus(), e.getMessage()));
            config.routes.exception(
                    InvalidStateStoreException.class,
                    (e, request) -> fail(
                            request,
                            HttpStatus.SERVICE_UNAVAILABLE.getCode(),
                            "the service is starting, or sharing its series out anew; try again shortly"));
        });
    }

    /** Returns where other instances can reach it. */
    public HostInfo start() {
        HostInfo self = listen();
        if (Instances.url(self).getHost() == null) {
            throw new BadInputException("other instances cannot call this one by the name " + self.host()
                    + "; set http.advertisedHost to an address, or to a name of letters, digits, dots and hyphens");
        }
        return self;
    }

    @Override
    public void close() {
        server.stop();
    }

    private HostInfo listen() {
        try {
            return new HostInfo(
                    advertisedHost,
                    server.start(settings.host(), settings.port()).port());
        } catch (JavalinException e) {
            throw new BadInputException(
                    "cannot serve HTTP on " + settings.host() + ":" + settings.port() + " (" + Failures.rootMessage(e)
                            + "); change http.host or http.port",
                    e);
        }
    }

    private static String ownName(String host) {
        try {
            return InetAddress.getByName(host).isAnyLocalAddress()
                    ? InetAddress.getLocalHost().getCanonicalHostName()
                    : host;
        } catch (UnknownHostException e) {
            throw new BadInputException(
                    "cannot tell this machine's name (" + e.getMessage()
                            + "); change http.host, or set http.advertisedHost",
                    e);
        }
    }

    private static void asset(Context request, String resource) {
        request.contentType(TYPES.get(resource.substring(resource.lastIndexOf('.') + 1)) + "; charset=utf-8")
                .result(Objects.requireNonNull(WebServer.class.getResourceAsStream(resource), resource));
    }

    private static void ready(Context request, Sources sources) {
        if (sources.cutOff().getAsBoolean()) {
            request.status(HttpStatus.SERVICE_UNAVAILABLE).result("KAFKA_UNREACHABLE\n");
        } else {
            health(request, sources.state().get(), State.RUNNING::equals);
        }
    }

    private static boolean isLive(State state) {
        return state == State.CREATED || state.isRunningOrRebalancing();
    }

    private static void health(Context request, State state, Predicate<State> healthy) {
        request.status(healthy.test(state) ? HttpStatus.OK : HttpStatus.SERVICE_UNAVAILABLE)
                .result(state + "\n");
    }

    private static void fail(Context request, int status, @Nullable String message) {
        request.status(status)
                .contentType(ContentType.JSON)
                .result(ApiJson.MAPPER.createObjectNode().put("error", message).toString());
    }
}
