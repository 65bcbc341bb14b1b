package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads some topics from their beginning, and then stays at their end on a thread of its own. */
public final class Follower implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Follower.class);
    private static final Duration POLL = Duration.ofMillis(100);
    /** A record ends the wait at once, so this only says how often the end of the topics is confirmed. */
    private static final Duration RESTFUL_POLL = Duration.ofSeconds(2);

    private static final Duration RESTFUL_FETCH = Duration.ofMillis(500);

    private static final Duration AT_START = Duration.ofSeconds(60);
    private static final Duration LATER = Duration.ofSeconds(2);

    /**
     * What to follow.
     *
     * @param onCatchUp runs each time the end is reached, which is every few seconds or sooner
     * @param onRestart runs before all is read again, because a topic was deleted and created anew
     */
    public record Plan(
            List<String> topics,
            IntPredicate partitions,
            TopicReader.Handler onRecord,
            Runnable onCatchUp,
            Runnable onRestart) {}

    private final Cluster cluster;
    private final Map<String, String> topicIds = new HashMap<>();
    private long nextIdCheckMillis;
    private final Plan plan;
    private final Duration wait;
    private final Consumer<byte[], byte[]> consumer;
    private volatile long asOfMillis = Long.MAX_VALUE;
    private volatile boolean stopping;

    private Follower(Cluster cluster, Plan plan, Duration wait, Consumer<byte[], byte[]> consumer) {
        this.wait = wait;
        this.cluster = cluster;
        this.plan = plan;
        this.consumer = consumer;
    }

    /** Returns once it has caught up for the first time. */
    public static Follower start(Cluster cluster, Plan plan) {
        return start(new Follower(cluster, plan, RESTFUL_POLL, cluster.consumer(RESTFUL_FETCH)), plan);
    }

    /**
     * The same for topics whose {@link #asOfMillis} something waits for, which is then never more than a moment old.
     */
    public static Follower startClosely(Cluster cluster, Plan plan) {
        return start(new Follower(cluster, plan, POLL, cluster.consumer()), plan);
    }

    private static Follower start(Follower follower, Plan plan) {
        try {
            follower.catchUp(AT_START);
        } catch (KafkaException e) {
            follower.consumer.close();
            throw new BadInputException(
                    "cannot read " + String.join(", ", plan.topics()) + ": " + Failures.rootMessage(e), e);
        } catch (RuntimeException e) {
            follower.consumer.close();
            throw e;
        }
        follower.cluster.threads().start("follow-" + String.join(",", plan.topics()), follower::run);
        return follower;
    }

    /**
     * Every record that was in the topics before this wall-clock time has been handled. While they cannot be read it is
     * the far future, so that nothing waits for them.
     */
    public long asOfMillis() {
        return asOfMillis;
    }

    @Override
    public void close() {
        stopping = true;
        consumer.wakeup();
    }

    private void run() {
        try (consumer) {
            boolean failing = false;
            while (!stopping) {
                try {
                    catchUp(LATER);
                    failing = false;
                    consumer.poll(wait).forEach(this::handle);
                } catch (RuntimeException e) {
                    cluster.threads().countIfUnexpected(e);
                    if (!failing && !stopping) {
                        LOG.warn("cannot follow {} for now: {}", plan.topics(), Failures.rootMessage(e));
                    }
                    failing = true;
                    asOfMillis = Long.MAX_VALUE;
                    Thread.sleep(POLL.toMillis());
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void catchUp(Duration patience) {
        long now = cluster.clock().millis();
        Set<TopicPartition> partitions = plan.topics().stream()
                .flatMap(topic -> consumer.partitionsFor(topic, patience).stream())
                .filter(partition -> plan.partitions().test(partition.partition()))
                .map(partition -> new TopicPartition(partition.topic(), partition.partition()))
                .collect(Collectors.toSet());
        if (partitions.isEmpty()) {
            throw new KafkaException("there is no such topic");
        }
        if (now >= nextIdCheckMillis) {
            restartIfRecreated();
            nextIdCheckMillis = now + LATER.toMillis();
        }
        if (!partitions.equals(consumer.assignment())) {
            List<TopicPartition> added = partitions.stream()
                    .filter(partition -> !consumer.assignment().contains(partition))
                    .toList();
            consumer.assign(partitions);
            // Whatever auto.offset.reset the user has chosen. One at a time, since an empty list means all of them.
            added.forEach(partition -> consumer.seekToBeginning(List.of(partition)));
        }
        for (Map.Entry<TopicPartition, Long> end :
                consumer.endOffsets(partitions, patience).entrySet()) {
            long deadline = System.nanoTime() + patience.toNanos();
            while (consumer.position(end.getKey(), patience) < end.getValue()) {
                if (System.nanoTime() - deadline > 0) {
                    throw new KafkaException("no record came for " + patience.toSeconds() + " s");
                }
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                    handle(record);
                    deadline = System.nanoTime() + patience.toNanos();
                }
            }
        }
        asOfMillis = now;
        plan.onCatchUp().run();
    }

    /** The consumer is past all that it has given, so one record's failure must not cost those after it. */
    private void handle(ConsumerRecord<byte[], byte[]> record) {
        cluster.threads().survive(() -> plan.onRecord().accept(record));
    }

    private void restartIfRecreated() {
        for (String topic : plan.topics()) {
            String id = cluster.topics().topicId(topic);
            String before = id.isEmpty() ? null : topicIds.put(topic, id);
            if (before != null && !before.equals(id)) {
                LOG.warn("the topic {} was created anew; forgetting what it held", topic);
                consumer.assign(List.of());
                plan.onRestart().run();
            }
        }
    }
}
