package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.group.InputWatermark;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Feeds the {@link Watermarks} with the broker's offsets, on a thread of its own, and finds out what holds them up. */
public final class BacklogMonitor implements Backlog, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(BacklogMonitor.class);
    private static final Duration SHORTEST_PERIOD = Duration.ofMillis(10);
    private static final Duration LONGEST_PERIOD = Duration.ofMillis(50);
    private static final Duration IDLE_PERIOD = Duration.ofSeconds(2);
    private static final Duration IDLE_AFTER = Duration.ofSeconds(5);
    private static final Duration RETRY = Duration.ofSeconds(1);

    /** A wait that is shorter than this is ordinary, and is not looked into. */
    private static final Duration ORDINARY_WAIT = Duration.ofSeconds(5);

    private static final InputWatermark NOT_YET = InputWatermark.at(0);

    private final Cluster cluster;
    private final Offsets offsets;
    private final Topics topics;
    private final Duration period;
    private final long ordinaryWaitMillis;
    private final Map<Integer, InputWatermark> settled = new ConcurrentHashMap<>();
    private final Watermarks watermarks = new Watermarks();
    private final Outages outages = new Outages();
    private final Map<String, Uuid> topicIds = new HashMap<>();
    private volatile long startedMillis;
    private Map<TopicPartition, Long> lastEnds = Map.of();
    private List<String> listed = List.of();
    private long listedMillis;
    private long changedMillis;
    private long diagnosedMillis;
    private volatile long answeredMillis;
    private volatile String lastFailure = "a request is still waiting";
    private volatile @Nullable Holdup backlog;
    private volatile long lag;
    private volatile boolean stopping;

    /** A permit ends an idle pause. */
    private final Semaphore wanted = new Semaphore(0);

    /** Offsets move only at commits, so it looks about twice between two. */
    public BacklogMonitor(Cluster cluster, Topics topics, Duration commitInterval) {
        this.period = Collections.max(
                List.of(SHORTEST_PERIOD, Collections.min(List.of(LONGEST_PERIOD, commitInterval.dividedBy(2)))));
        // Input passes through several commits, so with slow ones a long wait is ordinary too.
        this.ordinaryWaitMillis = Math.max(ORDINARY_WAIT.toMillis(), 4 * commitInterval.toMillis());
        this.cluster = cluster;
        this.offsets = new Offsets(cluster);
        this.topics = topics;
        this.startedMillis = cluster.clock().millis();
        this.answeredMillis = startedMillis;
    }

    public void start() {
        startedMillis = cluster.clock().millis();
        answeredMillis = startedMillis;
        cluster.threads().start("backlog-monitor", this::run);
    }

    @Override
    public InputWatermark settled(int partition, long nowMillis) {
        return settled.getOrDefault(partition, NOT_YET);
    }

    @Override
    public void hurry() {
        if (wanted.availablePermits() == 0) {
            wanted.release();
        }
    }

    /** The time up to which the slowest partition has all its input. */
    public long allSettledMillis() {
        return settled.size() < topics.partitions()
                ? startedMillis
                : Math.max(
                        startedMillis,
                        settled.values().stream()
                                .mapToLong(InputWatermark::all)
                                .min()
                                .orElseThrow());
    }

    /** How long the slowest partition has been waiting for its input to be all in. */
    public double secondsBehind() {
        return (cluster.clock().millis() - allSettledMillis()) / 1000.0;
    }

    /**
     * The records that wait in all instances' partitions, those behind an open transaction too. 0 while the wait is
     * ordinary.
     */
    public long lag() {
        return lag;
    }

    /** Empty while the wait is ordinary. */
    public Optional<Holdup> holdup() {
        return cluster.clock().millis() - answeredMillis > 2 * ORDINARY_WAIT.toMillis()
                ? Optional.of(new Holdup(
                        Holdup.Cause.KAFKA_UNREACHABLE, answeredMillis, "Kafka does not answer: " + lastFailure))
                : Optional.ofNullable(backlog);
    }

    @Override
    public void close() {
        stopping = true;
    }

    private void run() {
        try (GroupProgress progress = new GroupProgress(cluster, topics.applicationId())) {
            while (!stopping) {
                Duration pause;
                try {
                    follow(progress);
                    answeredMillis = cluster.clock().millis();
                    pause = Collections.max(List.of(period, outages.answer(answeredMillis)));
                } catch (RuntimeException e) {
                    cluster.threads().countIfUnexpected(e);
                    LOG.debug("cannot read the offsets for now", e);
                    lastFailure =
                            e instanceof BadInputException ? String.valueOf(e.getMessage()) : Failures.rootMessage(e);
                    pause = RETRY;
                }
                Thread.sleep(pause.toMillis());
                if (wanted.drainPermits() == 0
                        && cluster.clock().millis() - changedMillis > IDLE_AFTER.toMillis()
                        && wanted.tryAcquire(IDLE_PERIOD.toMillis(), TimeUnit.MILLISECONDS)) {
                    changedMillis = cluster.clock().millis();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void follow(GroupProgress progress) {
        long now = cluster.clock().millis();
        long vouchedMillis = outages.ask(now);
        Map<TopicPartition, Long> ends = offsets.ends(partitions(inputs(now), progress));
        if (!ends.equals(lastEnds)) {
            changedMillis = now;
            warnOfDeleted(ends.keySet());
        }
        lastEnds = ends;
        progress.refresh();
        if (watermarks.noteInputs(vouchedMillis, ends, progress)) {
            watermarks.noteRekeyed(offsets.ends(partitions(List.of(topics.byGroup()), progress)));
        }
        watermarks.settle(progress, settled::put);
        if (now - allSettledMillis() < ordinaryWaitMillis) {
            backlog = null;
            lag = 0;
        } else if (now - diagnosedMillis >= RETRY.toMillis()) {
            diagnosedMillis = now;
            backlog = diagnose(now, progress);
        }
    }

    private void warnOfDeleted(Set<TopicPartition> existing) {
        lastEnds.keySet().stream()
                .filter(partition -> partition.partition() == 0 && !existing.contains(partition))
                .forEach(partition -> LOG.warn("the input topic {} was deleted", partition.topic()));
    }

    private Holdup diagnose(long nowMillis, GroupProgress progress) {
        Map<TopicPartition, Long> ends = new HashMap<>(lastEnds);
        ends.putAll(offsets.ends(partitions(List.of(topics.byGroup()), progress)));
        lag = ends.entrySet().stream()
                .mapToLong(end -> progress.lag(end.getKey(), end.getValue()))
                .sum();
        Optional<TopicPartition> slowest = watermarks
                .inputBehind(nowMillis - ordinaryWaitMillis)
                .or(() -> ends.keySet().stream()
                        .max(Comparator.comparingLong(
                                partition -> progress.lag(partition, ends.getOrDefault(partition, 0L)))));
        if (slowest.isEmpty()) {
            return new Holdup(
                    Holdup.Cause.BACKLOG, allSettledMillis(), "the topic " + topics.byGroup() + " does not exist yet");
        }
        TopicPartition partition = slowest.get();
        long end = ends.getOrDefault(partition, 0L);
        long readable = offsets.readableEnds(List.of(partition)).getOrDefault(partition, end);
        return readable < end && progress.hasReached(partition, readable)
                ? new Holdup(
                        Holdup.Cause.OPEN_TRANSACTION,
                        allSettledMillis(),
                        "a producer has kept a transaction open at offset " + readable + " of " + partition + ", and "
                                + (end - readable) + " records wait behind it")
                : new Holdup(
                        Holdup.Cause.BACKLOG,
                        allSettledMillis(),
                        lag == 0
                                ? "all input has been read, and its steps are about to close"
                                : progress.lag(partition, end) + " records wait in " + partition + ", and " + lag
                                        + " in all");
    }

    private List<String> inputs(long nowMillis) {
        if (topics.hasInputPattern() || nowMillis - listedMillis > RETRY.toMillis()) {
            // The list leaves out what we may not see, as the consumer does. The ingest topic may be such a one.
            listed = cluster.topics().names().stream()
                    .filter(topics.inputPattern().asMatchPredicate())
                    .toList();
            listedMillis = nowMillis;
        }
        return Stream.concat(topics.namedInputs().stream(), listed.stream())
                .distinct()
                .toList();
    }

    /** They are looked up each time, since a topic is free to grow, to go, and to come back. */
    private List<TopicPartition> partitions(List<String> names, GroupProgress progress) {
        List<TopicPartition> partitions = new ArrayList<>();
        for (String name : names) {
            cluster.topics().describe(name).ifPresent(topic -> {
                Uuid before = topicIds.put(name, topic.topicId());
                if (before != null && !before.equals(topic.topicId())) {
                    LOG.warn("the topic {} was deleted and made again", name);
                    watermarks.forget(name);
                    progress.forget(name);
                }
                topic.partitions()
                        .forEach(partition -> partitions.add(new TopicPartition(name, partition.partition())));
            });
        }
        return partitions;
    }
}
