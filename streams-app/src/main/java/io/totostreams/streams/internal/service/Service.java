package io.totostreams.streams.internal.service;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.alertmanager.BlindAlert;
import io.totostreams.streams.internal.ingest.Receivers;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Holdup;
import io.totostreams.streams.internal.meters.Meters;
import io.totostreams.streams.internal.prometheus.RemoteWriteSender;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import io.totostreams.streams.internal.topology.ServiceTopology;
import io.totostreams.streams.internal.web.Instances;
import io.totostreams.streams.internal.web.Status;
import io.totostreams.streams.internal.web.WebServer;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.streams.KafkaStreams.State;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running instance: the topology with all that it needs, its health, and the HTTP server. */
public final class Service implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Service.class);
    private static final Duration WATCH_PERIOD = Duration.ofSeconds(1);

    /** Steps are judged within a few time slices of being stored, unless the partition has more than it can do. */
    private static final Duration ORDINARY_JUDGING = Duration.ofSeconds(5);

    private final PrometheusMeterRegistry registry = Meters.newRegistry();
    private final AtomicReference<Throwable> failure = new AtomicReference<>();
    private final Opened opened = new Opened();
    private final InstantSource clock;
    private final Forecasting forecasting;
    private final PeriodicTasks periodic;
    private volatile @Nullable StreamsClient client;
    private volatile long runningMillis;
    private volatile boolean hasRun;
    private @Nullable URI page;

    private Service(Settings settings, InstantSource clock) {
        this.clock = clock;
        runningMillis = clock.millis();
        forecasting = new Forecasting(
                settings,
                new Forecasting.Host(
                        () -> StreamsDefaults.forService(
                                settings, Runtime.getRuntime().availableProcessors()),
                        () -> state() == State.RUNNING,
                        registry,
                        clock));
        opened.push(forecasting::close);
        periodic = new PeriodicTasks(forecasting.cluster().threads());
    }

    /** Returns once the topology has been started, which is before it has its partitions. */
    public static Service start(Settings settings) {
        return start(settings, InstantSource.system());
    }

    /** Kafka's own clients keep to the machine's clock. */
    public static Service start(Settings settings, InstantSource clock) {
        Service service = new Service(settings, clock);
        try {
            service.open(settings);
            return service;
        } catch (RuntimeException e) {
            service.close();
            throw e;
        }
    }

    public PipelineMetrics metrics() {
        return forecasting.metrics();
    }

    /** The wall-clock time up to which this instance has done all its work, or 0 while some is left. */
    public long idleAsOf() {
        return forecasting.tasks().idleAsOf();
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
        Instances instances = new Instances(settings, forecasting.calendar(), forecasting.tasks(), clock);
        Watchdog watchdog = new Watchdog(this::holdup, clock::millis, registry);
        Receivers receivers = new Receivers(settings, registry);
        opened.push(receivers::close);
        WebServer http = new WebServer(
                settings,
                new WebServer.Sources(
                        this::state, watchdog::isCutOff, () -> status(settings, watchdog), registry::scrape, instances),
                receivers);
        opened.push(http::close);
        HostInfo self = http.start();
        URI linked = Objects.requireNonNullElse(settings.http().publicUrl(), Instances.url(self));

        ServiceTopology topology = forecasting.start(linked);
        receivers.start(cluster);
        page = Instances.url(self);
        LOG.info("the page is at {}", page);
        runningMillis = clock.millis();
        startStreams(topology, instances, self);
        for (URI alertmanager : settings.alerts().alertmanagers()) {
            BlindAlert blind =
                    new BlindAlert(settings, alertmanager, Instances.url(self).getAuthority(), linked);
            periodic.every(WATCH_PERIOD, "blind-alert", () -> blind.update(watchdog.blindness(), clock.instant()));
        }
        RemoteWriteSender.start(cluster, settings, forecasting.tasks().orders(), registry)
                .ifPresent(sender -> opened.push(sender::close));
        periodic.every(WATCH_PERIOD, "watchdog", () -> watch(watchdog));
        opened.push(periodic::close);
        // First to close, since a thread that waits for the registry could not stop.
        opened.push(cluster.transcoder()::close);
    }

    private void startStreams(ServiceTopology topology, Instances instances, HostInfo self) {
        Topics topics = topology.settings().topics();
        StreamsClient streams = new StreamsClient(
                topology.build(),
                StreamsDefaults.servedAt(self, forecasting.config()),
                forecasting.cluster(),
                topics,
                new StreamsClient.Listener(
                        thrown -> failure.compareAndSet(null, thrown),
                        () -> LOG.info("reading {}", String.join(", ", topics.inputs()))));
        opened.push(streams::close);
        instances.connect(streams::streams, self);
        client = streams;
        streams.start();
        periodic.every(WATCH_PERIOD, "streams-mender", streams::mend);
        periodic.every(WATCH_PERIOD.multipliedBy(3), "local-state", streams::dropOutdatedState);
        // A consumer's own figure leaves out what it cannot read yet.
        Gauge.builder(
                        "toto.kafka.lag",
                        () -> Math.max(
                                streams.lag(), (double) forecasting.backlog().lag()))
                .tag("stage", "forecasts")
                .baseUnit("records")
                .register(registry);
    }

    private void watch(Watchdog watchdog) {
        runningMillis = state() == State.RUNNING ? clock.millis() : runningMillis;
        hasRun |= state() == State.RUNNING;
        watchdog.logChanges();
    }

    private Status status(Settings settings, Watchdog watchdog) {
        return Status.of(
                new Status.Health(
                        state(),
                        starting(),
                        watchdog.holdup(),
                        forecasting.tasks().isOverloaded(),
                        clock.millis()),
                settings,
                forecasting.models(),
                metrics());
    }

    /** Why steps are not judged. It names the deepest cause: without Kafka or the registry, all the others follow. */
    private Optional<Holdup> holdup() {
        Optional<Holdup> backlog = forecasting.backlog().holdup();
        if (backlog.isPresent() && backlog.get().cause() != Holdup.Cause.BACKLOG) {
            return backlog;
        }
        if (backlog.isPresent() && forecasting.cluster().transcoder().waiting() > 0) {
            return Optional.of(new Holdup(
                    Holdup.Cause.REGISTRY, backlog.get().sinceMillis(), "the schema registry does not answer"));
        }
        if (state() != State.RUNNING) {
            return Optional.of(new Holdup(
                    Holdup.Cause.REBALANCE, runningMillis, "partitions are being assigned, or their state restored"));
        }
        long judgedMillis = forecasting.tasks().judgedUpToMillis().orElse(Long.MAX_VALUE);
        return judgedMillis < forecasting.backlog().allSettledMillis() - ORDINARY_JUDGING.toMillis()
                ? Optional.of(new Holdup(
                        Holdup.Cause.OVERLOAD, judgedMillis, "points have been stored, and wait to be judged"))
                : backlog;
    }

    /** What this instance is doing to start, or null once it has been running. */
    private Status.@Nullable Starting starting() {
        StreamsClient streams = client;
        if (hasRun || state() == State.RUNNING) {
            return null;
        }
        OptionalDouble share = streams == null ? OptionalDouble.empty() : streams.restored();
        return share.isPresent()
                ? new Status.Starting("restoring", share.getAsDouble())
                : new Status.Starting(streams == null ? "reading" : "joining", null);
    }

    private State state() {
        StreamsClient streams = client;
        return failure() != null ? State.ERROR : streams == null ? State.CREATED : streams.state();
    }

    private @Nullable Throwable failure() {
        return Optional.ofNullable(forecasting.cluster().threads().death()).orElseGet(failure::get);
    }
}
