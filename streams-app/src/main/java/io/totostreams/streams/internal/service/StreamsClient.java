package io.totostreams.streams.internal.service;

import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.ProcessIds;
import io.totostreams.streams.internal.kafka.StreamClients;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.CloseOptions.GroupMembershipOperation;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KafkaStreams.State;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.MissingSourceTopicException;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An instance's {@link KafkaStreams}. If its local state is corrupt, it starts again from the changelog. */
final class StreamsClient implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StreamsClient.class);
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(30);

    /** A disk that corrupts state again within this time is broken, and restoring once more would not help. */
    private static final Duration BETWEEN_RESTORES = Duration.ofMinutes(1);

    /** What it tells its service. */
    record Listener(Consumer<Throwable> onFailure, Runnable onRunning) {}

    private final Topology topology;
    private final StreamsConfig config;
    private final LocalState local;
    private final StreamClients clients;
    private final Listener listener;
    private final InstantSource clock;
    private final Restoration restoration = new Restoration();
    private volatile @Nullable KafkaStreams streams;
    private volatile @Nullable Throwable corruption;
    private volatile boolean restarting;
    private long restoredMillis;
    private boolean closed;

    StreamsClient(Topology topology, StreamsConfig config, Cluster cluster, Topics topics, Listener listener) {
        this.topology = topology;
        this.config = config;
        this.listener = listener;
        this.clock = cluster.clock();
        this.local = new LocalState(Path.of(config.getString(StreamsConfig.STATE_DIR_CONFIG)), cluster, topics);
        this.clients = new StreamClients(cluster, topics);
    }

    /** Returns before it has its partitions. */
    synchronized void start() {
        ProcessIds.pin(config);
        KafkaStreams fresh = Failures.create(() -> new KafkaStreams(topology, config, clients));
        streams = fresh;
        corruption = null;
        restarting = false;
        local.dropIfForeign(fresh);
        fresh.setUncaughtExceptionHandler(this::respond);
        fresh.setGlobalStateRestoreListener(restoration);
        fresh.setStateListener((now, before) -> {
            if (now == State.RUNNING) {
                restoration.clear();
                local.noteOrigin();
                listener.onRunning().run();
            }
        });
        try {
            fresh.start();
        } catch (KafkaException e) {
            if (!isCorruption(e)) {
                throw e;
            }
            corruption = e;
        }
    }

    /** To be called every second or so, and not from one of its own threads, which it waits for. */
    void mend() {
        restoreIfCorrupt();
        clients.abandonStuckCommits();
    }

    /** Also for the tasks that have left this instance, whose state would be trusted if they came back. */
    void dropOutdatedState() {
        if (local.isOutdated()) {
            LOG.warn("the local state came from a changelog that was deleted, and will be dropped");
            restartAfresh();
        }
    }

    private synchronized void restartAfresh() {
        if (!closed) {
            restarting = true;
            stop();
            local.disown();
            start();
        }
    }

    private synchronized void restoreIfCorrupt() {
        Throwable thrown = corruption;
        if (thrown == null || closed) {
            return;
        }
        if (clock.millis() - restoredMillis < BETWEEN_RESTORES.toMillis()) {
            listener.onFailure().accept(thrown);
            return;
        }
        LOG.warn(
                "the local state is corrupt, and will be restored from the changelog: {}",
                Failures.rootMessage(thrown));
        restoredMillis = clock.millis();
        restartAfresh();
    }

    /** Null until it has been started. */
    @Nullable
    KafkaStreams streams() {
        return streams;
    }

    OptionalDouble restored() {
        return restoration.share();
    }

    State state() {
        KafkaStreams current = streams;
        return current == null ? State.CREATED : corruption != null || restarting ? State.REBALANCING : current.state();
    }

    /** The records that wait in this instance's partitions, as its consumers last saw. */
    double lag() {
        return Stream.ofNullable(streams)
                .flatMap(current -> current.metrics().values().stream())
                .filter(metric -> metric.metricName().name().equals("records-lag"))
                .mapToDouble(metric -> metric.metricValue() instanceof Double lag && !lag.isNaN() ? lag : 0)
                .sum();
    }

    @Override
    public synchronized void close() {
        closed = true;
        stop();
    }

    /** Leaving the group hands our partitions over at once. A static member means to come back for them. */
    private void stop() {
        boolean isStatic = ProcessIds.instanceId(config).isPresent();
        KafkaStreams current = streams;
        if (current != null) {
            current.close(CloseOptions.timeout(CLOSE_TIMEOUT)
                    .withGroupMembershipOperation(
                            isStatic
                                    ? GroupMembershipOperation.REMAIN_IN_GROUP
                                    : GroupMembershipOperation.LEAVE_GROUP));
        }
    }

    private StreamThreadExceptionResponse respond(Throwable thrown) {
        if (isTransient(thrown)) {
            LOG.warn("starting again from the last commit: {}", Failures.rootMessage(thrown));
            return StreamThreadExceptionResponse.REPLACE_THREAD;
        }
        if (isCorruption(thrown)) {
            corruption = thrown;
        } else {
            listener.onFailure().accept(thrown);
        }
        return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    }

    /**
     * A broker that is away for longer than Kafka Streams will wait, or a topic that is, is no reason to stop for good.
     */
    private boolean isTransient(Throwable thrown) {
        return Failures.causes(thrown)
                        .anyMatch(cause ->
                                cause instanceof RetriableException || cause instanceof MissingSourceTopicException)
                || (!isPermanent(thrown) && clients.lostATopicLately());
    }

    private static boolean isPermanent(Throwable thrown) {
        return isCorruption(thrown)
                || Failures.causes(thrown)
                        .anyMatch(cause ->
                                cause instanceof VirtualMachineError || cause instanceof AuthorizationException);
    }

    private static boolean isCorruption(Throwable thrown) {
        return Failures.causes(thrown)
                .anyMatch(cause -> cause instanceof RocksDBException failure
                        && failure.getStatus() != null
                        && failure.getStatus().getCode() == org.rocksdb.Status.Code.Corruption);
    }
}
