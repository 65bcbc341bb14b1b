package io.totostreams.streams.internal.service;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.streams.internal.delivery.AlertmanagerSender;
import io.totostreams.streams.internal.delivery.BlindAlert;
import io.totostreams.streams.internal.export.RemoteWriteSender;
import io.totostreams.streams.internal.ingest.Receivers;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Holdup;
import io.totostreams.streams.internal.kafka.StageTopics;
import io.totostreams.streams.internal.prometheus.Meters;
import io.totostreams.streams.internal.topology.AlertTopology;
import io.totostreams.streams.internal.topology.ForecastTopology;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import io.totostreams.streams.internal.web.Instances;
import io.totostreams.streams.internal.web.Status;
import io.totostreams.streams.internal.web.WebServer;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.streams.KafkaStreams.State;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running instance: the models, the calendar, both topologies, delivery and the HTTP server. */
public final class Service implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Service.class);

    private static final Duration WATCH_PERIOD = Duration.ofSeconds(1);

    private final PrometheusMeterRegistry registry = Meters.newRegistry();
    private final PipelineMetrics metrics = new PipelineMetrics(registry);
    private final AtomicReference<Throwable> failure = new AtomicReference<>();

    private final Opened opened = new Opened();

    private final List<Stage> stages = new CopyOnWriteArrayList<>();
    private final Forecasting forecasting;
    private final Chores chores;
    private volatile long runningMillis = System.currentTimeMillis();
    private volatile boolean started;
    private volatile boolean hasRun;
    private @Nullable URI page;

    private Service(Settings settings) {
        forecasting = new Forecasting(
                settings,
                registry,
                metrics,
                () -> StreamsDefaults.forForecasts(
                        settings, Runtime.getRuntime().availableProcessors()));
        opened.push(forecasting::close);
        chores = new Chores(forecasting.cluster().threads());
    }

    /** Returns once the topology has been started, which is before it has its partitions. */
    public static Service start(Settings settings) {
        Service service = new Service(settings);
        try {
            service.open(settings);
            return service;
        } catch (RuntimeException e) {
            service.close();
            throw e;
        }
    }

    public PipelineMetrics metrics() {
        return metrics;
    }

    /** Where this instance serves HTTP. */
    public URI page() {
        return Objects.requireNonNull(page);
    }

    /** A stream or a thread that has failed should fail the process. */
    public void throwIfFailed() {
        Throwable thrown = failure();
        for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
            if (cause instanceof AuthorizationException || cause instanceof AuthenticationException) {
                throw new BadInputException("Kafka refused us: " + cause.getMessage(), cause);
            }
        }
        if (thrown != null) {
            throw new IllegalStateException("the stream failed", thrown);
        }
    }

    @Override
    public void close() {
        opened.close();
    }

    private void open(Settings settings) {
        opened.push(Meters.watchProcess(registry)::close);
        Cluster cluster = forecasting.cluster();
        Instances instances = new Instances(
                settings, forecasting.calendar(), forecasting.requests().queries());
        Watchdog watchdog = new Watchdog(() -> holdup(), System::currentTimeMillis, registry);
        Receivers receivers = new Receivers(settings, registry);
        opened.push(receivers::close);
        WebServer http = new WebServer(
                settings,
                new WebServer.Sources(
                        this::state,
                        watchdog::isCutOff,
                        () -> Status.of(
                                state(), starting(), watchdog.holdup(), settings, forecasting.models(), metrics),
                        registry::scrape,
                        instances),
                receivers);
        opened.push(http::close);
        HostInfo self = http.start();
        ForecastTopology topology = forecasting.start();
        receivers.start(cluster);
        page = Instances.url(self);
        LOG.info("the page is at {}", page);
        runningMillis = System.currentTimeMillis();
        startForecasts(topology, instances, self);
        if (settings.alerts().enabled()) {
            startAlerts(
                    new AlertTopology(
                            settings,
                            cluster.transcoder(),
                            forecasting.calendar(),
                            new SettledEarlier(forecasting.backlog()::allSettledMillis, System::currentTimeMillis),
                            () -> state() == State.RUNNING,
                            registry,
                            forecasting.requests().orders()),
                    cluster,
                    instances,
                    self,
                    watchdog);
        }
        RemoteWriteSender.start(cluster, settings, forecasting.requests().orders(), registry)
                .ifPresent(sender -> opened.push(sender::close));
        chores.every(WATCH_PERIOD, "watchdog", () -> watch(watchdog));
        opened.push(chores::close);
        // First to close, since a thread that waits for the registry could not stop.
        opened.push(cluster.transcoder()::close);
        started = true;
    }

    private void startForecasts(ForecastTopology topology, Instances instances, HostInfo self) {
        Topics topics = topology.settings().topics();
        Stage stage = start(new Stage(
                topology.build(),
                StreamsDefaults.servedAt(self, forecasting.config()),
                forecasting.cluster(),
                StageTopics.ofForecasts(topics),
                new Stage.Listener(this::fail, () -> LOG.info("reading {}", String.join(", ", topics.inputs())))));
        instances.connectForecasts(stage::streams, self);
        // A consumer's own figure leaves out what it cannot read yet.
        showLag(
                "forecasts",
                () -> Math.max(stage.lag(), (double) forecasting.backlog().lag()));
    }

    private void startAlerts(
            AlertTopology topology, Cluster cluster, Instances instances, HostInfo self, Watchdog watchdog) {
        Settings settings = topology.settings();
        Stage stage = start(new Stage(
                topology.build(),
                StreamsDefaults.servedAt(self, StreamsDefaults.forAlerts(settings)),
                cluster,
                StageTopics.ofAlerts(settings.topics()),
                new Stage.Listener(this::fail, () -> {})));
        showLag("alerts", stage::lag);
        instances.connectAlerts(stage::streams);
        URI linked = Objects.requireNonNullElse(settings.http().publicUrl(), Instances.url(self));
        for (URI alertmanager : settings.alerts().alertmanagers()) {
            AlertmanagerSender sender = new AlertmanagerSender(cluster, settings, alertmanager, linked, registry);
            opened.push(sender.start(cluster.threads())::close);
            BlindAlert blind =
                    new BlindAlert(settings, alertmanager, Instances.url(self).getAuthority(), linked);
            chores.every(WATCH_PERIOD, "blind-alert", () -> blind.update(watchdog.blindness(), Instant.now()));
        }
    }

    private void watch(Watchdog watchdog) {
        runningMillis = state() == State.RUNNING ? System.currentTimeMillis() : runningMillis;
        hasRun |= state() == State.RUNNING;
        watchdog.logChanges();
    }

    private Stage start(Stage stage) {
        opened.push(stage::close);
        stages.add(stage);
        stage.start();
        chores.every(WATCH_PERIOD, "stage-mender", stage::mend);
        return stage;
    }

    private void showLag(String stage, Supplier<Number> records) {
        Gauge.builder("toto.kafka.lag", records)
                .tag("stage", stage)
                .baseUnit("records")
                .register(registry);
    }

    /** The deepest cause: without Kafka or the registry, a backlog and a rebalance follow. */
    private Optional<Holdup> holdup() {
        Optional<Holdup> backlog = forecasting.backlog().holdup();
        if (backlog.isPresent() && backlog.get().cause() != Holdup.Cause.BACKLOG) {
            return backlog;
        }
        if (backlog.isPresent() && forecasting.cluster().transcoder().waiting() > 0) {
            return Optional.of(new Holdup(
                    Holdup.Cause.REGISTRY, backlog.get().sinceMillis(), "the schema registry does not answer"));
        }
        return state() == State.RUNNING
                ? backlog
                : Optional.of(new Holdup(
                        Holdup.Cause.REBALANCE,
                        runningMillis,
                        "partitions are being assigned, or their state restored"));
    }

    /** What this instance is doing to start, or null once it has been running. */
    private Status.@Nullable Starting starting() {
        if (hasRun || state() == State.RUNNING) {
            return null;
        }
        OptionalDouble share = stages.stream()
                .map(Stage::restored)
                .flatMapToDouble(OptionalDouble::stream)
                .min();
        return share.isPresent()
                ? new Status.Starting("restoring", share.getAsDouble())
                : new Status.Starting(stages.isEmpty() ? "reading" : "joining", null);
    }

    /** The state of a stage that is not running, if there is one. */
    private State state() {
        if (failure() != null) {
            return State.ERROR;
        }
        return stages.stream()
                .map(Stage::state)
                .filter(state -> state != State.RUNNING)
                .max(Comparator.naturalOrder())
                .orElse(started ? State.RUNNING : State.CREATED);
    }

    private @Nullable Throwable failure() {
        return Optional.ofNullable(forecasting.cluster().threads().death()).orElseGet(failure::get);
    }

    private void fail(Throwable thrown) {
        failure.compareAndSet(null, thrown);
    }
}
