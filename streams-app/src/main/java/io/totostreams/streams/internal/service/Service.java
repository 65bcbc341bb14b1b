package io.totostreams.streams.internal.service;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.streams.internal.delivery.AlertmanagerSender;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.prometheus.Meters;
import io.totostreams.streams.internal.topology.AlertTopology;
import io.totostreams.streams.internal.topology.ForecastTopology;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import io.totostreams.streams.internal.web.Instances;
import io.totostreams.streams.internal.web.Status;
import io.totostreams.streams.internal.web.WebServer;
import java.net.URI;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.streams.KafkaStreams.State;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running instance: the models, the calendar, both topologies, delivery and the HTTP server. */
public final class Service implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Service.class);

    private final PrometheusMeterRegistry registry = Meters.newRegistry();
    private final PipelineMetrics metrics = new PipelineMetrics(registry);
    private final AtomicReference<Throwable> failure = new AtomicReference<>();

    private final Opened opened = new Opened();

    private final List<Stage> stages = new CopyOnWriteArrayList<>();
    private volatile boolean started;
    private @Nullable URI page;

    private Service() {}

    /** Returns once the topology has been started, which is before it has its partitions. */
    public static Service start(Settings settings) {
        Service service = new Service();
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

    /** A stream that has failed should fail the process. */
    public void throwIfFailed() {
        Throwable thrown = failure.get();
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
        Forecasting forecasting = new Forecasting(settings, registry, metrics);
        opened.push(forecasting::close);
        Cluster cluster = forecasting.cluster();
        Instances instances = new Instances(settings, forecasting.calendar());
        WebServer http = new WebServer(
                settings.http(),
                new WebServer.Sources(
                        this::state,
                        () -> Status.of(state(), settings, forecasting.models(), metrics),
                        registry::scrape,
                        instances));
        opened.push(http::close);
        HostInfo self = http.start();
        ForecastTopology topology = forecasting.start();
        page = Instances.url(self);
        LOG.info("the page is at {}", page);
        stage("forecasts", topology.build(), forecasting.config())
                .start(
                        cluster,
                        Topics.GROUP_STORE,
                        this::fail,
                        () -> LOG.info(
                                "reading {}",
                                String.join(", ", settings.topics().inputs())));
        if (settings.alerts().enabled()) {
            startAlerts(
                    new AlertTopology(
                            settings,
                            cluster.transcoder(),
                            forecasting.calendar(),
                            forecasting::allSettledMillis,
                            () -> state() == State.RUNNING,
                            registry),
                    cluster,
                    instances,
                    self);
        }
        // First to close, since a thread that waits for the registry could not stop.
        opened.push(cluster.transcoder()::close);
        started = true;
    }

    private void startAlerts(AlertTopology topology, Cluster cluster, Instances instances, HostInfo self) {
        Settings settings = topology.settings();
        Stage stage = stage("alerts", topology.build(), StreamsDefaults.forAlerts(settings, self));
        stage.start(cluster, Topics.ALERT_STORE, this::fail, () -> {});
        instances.connect(stage.streams(), self);
        URI linked = Objects.requireNonNullElse(settings.http().publicUrl(), Instances.url(self));
        for (URI alertmanager : settings.alerts().alertmanagers()) {
            AlertmanagerSender sender = new AlertmanagerSender(cluster, settings, alertmanager, linked, registry);
            opened.push(sender::close);
            sender.start();
        }
    }

    private Stage stage(String name, Topology topology, StreamsConfig config) {
        Stage stage = new Stage(topology, config);
        opened.push(stage::close);
        stages.add(stage);
        Gauge.builder("toto.kafka.lag", stage::lag)
                .tag("stage", name)
                .baseUnit("records")
                .register(registry);
        return stage;
    }

    /** That of a stage that is not running, if there is one. */
    private State state() {
        return stages.stream()
                .map(stage -> stage.streams().state())
                .filter(state -> state != State.RUNNING)
                .max(Comparator.naturalOrder())
                .orElse(started ? State.RUNNING : State.CREATED);
    }

    private void fail(Throwable thrown) {
        failure.compareAndSet(null, thrown);
    }
}
