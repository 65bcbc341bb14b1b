package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.streams.internal.kafka.OffsetCheckpoints.Checkpoint;
import io.totostreams.streams.internal.topology.Backlog;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the time up to which each partition has all its input. It notes the time and the ends of the input
 * topics. Once the application has committed that far, all those points are in the re-keyed topic, and it notes that
 * topic's ends. Once a partition has committed that far too, it is settled up to the noted time.
 */
public final class BacklogMonitor implements Backlog, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(BacklogMonitor.class);
    private static final Duration PERIOD = Duration.ofMillis(50);
    private static final Duration IDLE_PERIOD = Duration.ofMillis(250);
    private static final Duration IDLE_AFTER = Duration.ofSeconds(5);
    private static final Duration RETRY = Duration.ofSeconds(1);

    /** Topics that are still being created fail once or twice. */
    private static final int FAILURES_BEFORE_WARNING = 3;

    private final Cluster cluster;
    private final Topics topics;
    private final Thread thread = new Thread(this::run, "backlog-monitor");
    private final Map<Integer, Long> settled = new ConcurrentHashMap<>();
    private final OffsetCheckpoints inFirstStage = new OffsetCheckpoints();
    private final Map<TopicPartition, OffsetCheckpoints> inSecondStage = new HashMap<>();
    private final long startedMillis = System.currentTimeMillis();
    private Checkpoint lastChange = new Checkpoint(0, Map.of());
    private volatile boolean stopping;

    public BacklogMonitor(Cluster cluster, Topics topics) {
        this.cluster = cluster;
        this.topics = topics;
        thread.setDaemon(true);
    }

    public void start() {
        thread.start();
    }

    @Override
    public long settledMillis(int partition, long nowMillis) {
        return settled.getOrDefault(partition, 0L);
    }

    /** The time up to which the slowest partition is settled. */
    public long allSettledMillis() {
        return settled.size() < topics.partitions() ? startedMillis : Collections.min(settled.values());
    }

    /** How long the slowest partition has been waiting for its input to be all in. */
    public double secondsBehind() {
        return (System.currentTimeMillis() - allSettledMillis()) / 1000.0;
    }

    @Override
    public void close() {
        stopping = true;
    }

    private void run() {
        int failures = 0;
        try (GroupProgress progress = new GroupProgress(cluster, topics.applicationId())) {
            while (!stopping) {
                try {
                    follow(progress);
                    failures = 0;
                } catch (KafkaException | BadInputException e) {
                    if (++failures == FAILURES_BEFORE_WARNING && !stopping) {
                        LOG.warn("steps stay open until Kafka answers again: {}", Failures.rootMessage(e));
                    }
                }
                boolean idle = System.currentTimeMillis() - lastChange.atMillis() > IDLE_AFTER.toMillis();
                Thread.sleep((failures > 0 ? RETRY : idle ? IDLE_PERIOD : PERIOD).toMillis());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void follow(GroupProgress progress) {
        Checkpoint now = new Checkpoint(System.currentTimeMillis(), ends(inputs(), IsolationLevel.READ_COMMITTED));
        lastChange = now.ends().equals(lastChange.ends()) ? lastChange : now;
        inFirstStage.add(now);
        progress.refresh();
        inFirstStage.takeReached(checkpoint -> hasReached(progress, checkpoint)).ifPresent(this::passOn);
        inSecondStage.forEach((partition, checkpoints) -> checkpoints
                .takeReached(checkpoint -> hasReached(progress, checkpoint))
                .ifPresent(checkpoint -> settled.put(partition.partition(), checkpoint.atMillis())));
    }

    /** Each partition of the second stage goes at its own pace. */
    private void passOn(Checkpoint checkpoint) {
        // Another instance's open transaction would hide committed points from a read-committed end.
        ends(List.of(topics.byGroup()), IsolationLevel.READ_UNCOMMITTED)
                .forEach((partition, end) -> inSecondStage
                        .computeIfAbsent(partition, key -> new OffsetCheckpoints())
                        .add(new Checkpoint(checkpoint.atMillis(), Map.of(partition, end))));
    }

    private static boolean hasReached(GroupProgress progress, Checkpoint checkpoint) {
        return checkpoint.ends().entrySet().stream().allMatch(end -> progress.hasReached(end.getKey(), end.getValue()));
    }

    private List<String> inputs() {
        return topics.hasInputPattern()
                ? Failures.await(cluster.admin().listTopics().names()).stream()
                        .filter(topics.inputPattern().asMatchPredicate())
                        .toList()
                : topics.inputs();
    }

    /** Looks the partitions up each time, since an input topic is free to grow. */
    private Map<TopicPartition, Long> ends(List<String> names, IsolationLevel isolation) {
        Map<TopicPartition, OffsetSpec> latest = names.stream()
                .flatMap(topic -> cluster.topics().partitions(topic).stream())
                .collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest()));
        Map<TopicPartition, Long> ends = new HashMap<>();
        Failures.await(cluster.admin()
                        .listOffsets(latest, new ListOffsetsOptions(isolation))
                        .all())
                .forEach((partition, end) -> ends.put(partition, end.offset()));
        return ends;
    }
}
