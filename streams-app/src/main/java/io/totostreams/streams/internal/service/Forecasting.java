package io.totostreams.streams.internal.service;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.InvalidSettingsException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.group.InputWatermark;
import io.totostreams.streams.internal.alertmanager.AlertmanagerSender;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.calendar.CalendarFeed;
import io.totostreams.streams.internal.calendar.CovariateSender;
import io.totostreams.streams.internal.calendar.Subscriber;
import io.totostreams.streams.internal.kafka.Backlog;
import io.totostreams.streams.internal.kafka.BacklogMonitor;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.DeadProducers;
import io.totostreams.streams.internal.kafka.Follower;
import io.totostreams.streams.internal.kafka.LostRecords;
import io.totostreams.streams.internal.kafka.OwnTopics;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.kafka.Threads;
import io.totostreams.streams.internal.models.Downloads;
import io.totostreams.streams.internal.models.ModelTopic;
import io.totostreams.streams.internal.models.ServingModels;
import io.totostreams.streams.internal.topology.LocalTasks;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import io.totostreams.streams.internal.topology.ServiceTopology;
import io.totostreams.streams.internal.upgrade.AlertMigration;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.streams.StreamsConfig;
import org.jspecify.annotations.Nullable;

/** All that the topology needs around it: topics, models, the calendar, a watch on the backlog, and delivery. */
public final class Forecasting implements AutoCloseable {
    private static final Duration UPKEEP_PERIOD = Duration.ofSeconds(3);

    private final Opened opened = new Opened();

    private final Settings settings;
    private final StreamsConfig config;
    private final MeterRegistry registry;
    private final PipelineMetrics metrics;
    private final Cluster cluster;
    private final ModelTopic modelTopic;
    private final ServingModels models;
    private final CalendarFeed feed;
    private final BacklogMonitor backlog;
    private final PeriodicTasks periodic;
    private final LocalTasks tasks;

    /**
     * How the instance is run.
     *
     * @param config is asked for only once the settings are known to be sound
     * @param running says whether the application has its partitions
     */
    public record Host(
            Supplier<StreamsConfig> config, BooleanSupplier running, MeterRegistry registry, InstantSource clock) {}

    /** Checks the settings against the model and the broker, and changes nothing yet. */
    public Forecasting(Settings settings, Host host) {
        this.settings = settings;
        this.registry = host.registry();
        this.metrics = new PipelineMetrics(registry);
        this.tasks = new LocalTasks(host.clock(), host.running());
        Set<String> faults = new LinkedHashSet<>();
        Map<String, Model> configured = ServiceCheck.run(settings, faults);
        InvalidSettingsException.throwIfAny(faults);
        this.config = host.config().get();
        Compute compute =
                settings.inference().compute(Math.max(1, this.config.getInt(StreamsConfig.NUM_STREAM_THREADS_CONFIG)));
        this.cluster = Cluster.connect(settings, host.clock());
        opened.push(cluster::close);
        this.periodic = new PeriodicTasks(cluster.threads());
        this.modelTopic = new ModelTopic(cluster, settings.topics().models());
        try {
            this.models = new ServingModels(
                    settings,
                    configured,
                    compute,
                    new Downloads(modelTopic),
                    this::inBackground,
                    registry,
                    host.clock());
        } catch (RuntimeException e) {
            cluster.close();
            throw e;
        }
        opened.push(models::close);
        this.feed = new CalendarFeed(settings.jobs(), settings.input(), cluster.transcoder(), registry);
        this.backlog = new BacklogMonitor(
                cluster,
                settings.topics(),
                Duration.ofMillis(this.config.getLong(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG)));
        opened.push(backlog::close);
        opened.push(periodic::close);
    }

    /** Our defaults for Kafka Streams, under the user's settings. */
    public StreamsConfig config() {
        return config;
    }

    /**
     * Readies the topics and the stored state, catches up with the models and the calendar, and goes on following them.
     *
     * @param page what alerts link to, if anything
     */
    public ServiceTopology start(@Nullable URI page) {
        AlertMigration migration = new AlertMigration(cluster, settings);
        migration.requireEarlierReleasesStopped(
                Duration.ofMillis(ServiceCheck.consumerOf(config).getInt(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG)));
        OwnTopics topics = Provisioning.prepare(cluster, settings);
        List<AlertmanagerSender> senders = startSenders(page);
        migration.run(() -> senders.forEach(AlertmanagerSender::takeOver));
        LostRecords lost = new LostRecords(cluster, settings, registry);
        periodic.attempt("lost-records", lost::check, false);
        DeadProducers dead = new DeadProducers(cluster, settings.topics().applicationId());
        periodic.every(UPKEEP_PERIOD, "own-topics", topics::check);
        periodic.every(UPKEEP_PERIOD, "lost-records", lost::check);
        periodic.every(UPKEEP_PERIOD, "dead-producers", dead::abortTheirTransactions);
        modelTopic.create();
        opened.push(modelTopic.follow(models::update)::close);
        opened.push(tasks.orders().follow(cluster, settings.topics().layout())::close);
        subscribe();
        LongSupplier calendarAsOf = followCalendar();
        periodic.every(UPKEEP_PERIOD, "unsent-covariates", feed::warnOfUnsent);
        IdleJobs idle = new IdleJobs(
                settings.jobs(),
                models.assignments()::hasGroups,
                metrics,
                cluster.clock().millis());
        periodic.every(
                UPKEEP_PERIOD,
                "idle-jobs",
                () -> idle.log(
                        cluster.clock().millis(), tasks.judgedUpToMillis().isPresent()));
        cluster.transcoder().outlastOutages();
        backlog.start();
        Gauge.builder("toto.backlog", backlog::secondsBehind)
                .baseUnit("seconds")
                .register(registry);
        Gauge.builder("toto.registry.waiting", cluster.transcoder()::waiting).register(registry);
        FunctionCounter.builder("toto.records.unreadable", cluster.transcoder(), Transcoder::skipped)
                .register(registry);
        FunctionCounter.builder("toto.thread.failures", cluster.threads(), Threads::survived)
                .register(registry);

        return new ServiceTopology(
                settings.withLargestRecord(largestRecord()),
                cluster.transcoder(),
                models.assignments(),
                feed.calendar(),
                new BehindCalendar(backlog, calendarAsOf, cluster.threads()),
                metrics,
                tasks);
    }

    Cluster cluster() {
        return cluster;
    }

    ServingModels models() {
        return models;
    }

    LocalTasks tasks() {
        return tasks;
    }

    PipelineMetrics metrics() {
        return metrics;
    }

    Calendar calendar() {
        return feed.calendar();
    }

    BacklogMonitor backlog() {
        return backlog;
    }

    @Override
    public void close() {
        opened.close();
    }

    private List<AlertmanagerSender> startSenders(@Nullable URI page) {
        AlertmanagerSender.Instance instance = new AlertmanagerSender.Instance(
                cluster::consumer, cluster.transcoder(), tasks::incidents, page, cluster.clock());
        List<AlertmanagerSender> senders = settings.alerts().alertmanagers().stream()
                .map(url -> new AlertmanagerSender(instance, settings, url, registry))
                .toList();
        senders.forEach(sender -> opened.push(sender.start(cluster.threads())::close));
        return senders;
    }

    /** A series' latest forecast is stored for the page, so the changelog must take it too. */
    private int largestRecord() {
        int request = Integer.parseInt(config.getProducerConfigs("")
                .getOrDefault(ProducerConfig.MAX_REQUEST_SIZE_CONFIG, Integer.MAX_VALUE)
                .toString());
        return Stream.of(settings.topics().forecasts(), settings.topics().groupChangelog())
                .mapToInt(topic -> cluster.topics().largestRecord(topic).orElse(request))
                .reduce(request, Math::min);
    }

    private void inBackground(Runnable loading) {
        cluster.threads().start("fallback-loader", () -> periodic.attempt("fallback-loader", loading, true));
    }

    /** Each is fetched once before any forecast is made, so that the first ones have their events. */
    private void subscribe() {
        CovariateSender sender =
                new CovariateSender(cluster, settings.topics().covariates().get(0));
        settings.calendars().parallelStream().forEach(subscription -> {
            Subscriber subscriber = new Subscriber(subscription, settings.jobs(), sender, registry, cluster.clock());
            String name = "calendar-" + subscription.name();
            periodic.attempt(name, subscriber::poll, true);
            periodic.every(subscription.every(), name, subscriber::poll);
        });
    }

    /** Returns how far the calendar has caught up, as {@link Follower#asOfMillis} does. */
    private LongSupplier followCalendar() {
        if (!feed.isWanted()) {
            return () -> Long.MAX_VALUE;
        }
        Follower follower = Follower.startClosely(
                cluster,
                new Follower.Plan(
                        settings.topics().covariates(), partition -> true, feed::accept, () -> {}, feed::clear));
        opened.push(follower::close);
        return follower::asOfMillis;
    }

    /**
     * Settles no input beyond the calendar, so that a covariate which was sent before a point is known to its forecast.
     */
    private record BehindCalendar(Backlog input, LongSupplier calendarAsOf, Threads threads) implements Backlog {
        @Override
        public InputWatermark settled(int partition, long nowMillis) {
            // Failing the stream is how a user's own application hears of it.
            if (threads.death() != null) {
                throw new IllegalStateException("a background thread has died", threads.death());
            }
            return input.settled(partition, nowMillis).noLaterThan(calendarAsOf.getAsLong());
        }

        @Override
        public void hurry() {
            input.hurry();
        }
    }
}
