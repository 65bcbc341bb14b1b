package io.totostreams.streams.internal.kafka;

import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.errors.TaskMigratedException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A stream thread's consumer, which has the thread start again from its last commit if a topic that it reads has been
 * deleted and made again. Left alone, it may take the new topic's end for its place. It then reads nothing, so no
 * commit comes for the {@link GuardedProducer} to refuse.
 */
final class GuardedConsumer extends IdleBackoffConsumer {
    private static final Logger LOG = LoggerFactory.getLogger(GuardedConsumer.class);
    private static final Duration BETWEEN_CHECKS = Duration.ofSeconds(3);

    private final Cluster cluster;
    private final Runnable onLoss;
    private TopicIds ids;
    private long checkedMillis;

    GuardedConsumer(Map<String, Object> config, Cluster cluster, Runnable onLoss) {
        super(config);
        this.cluster = cluster;
        this.onLoss = onLoss;
        this.ids = new TopicIds(cluster.topics());
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration asked) {
        if (!assignment().isEmpty() && cluster.clock().millis() - checkedMillis > BETWEEN_CHECKS.toMillis()) {
            Optional<String> replaced = ids.findReplaced(
                    assignment().stream().map(TopicPartition::topic).collect(Collectors.toSet()));
            checkedMillis = cluster.clock().millis();
            if (replaced.isPresent()) {
                LOG.warn("starting again from the last commit: the topic {} was made again", replaced.get());
                onLoss.run();
                throw new TaskMigratedException("the topic " + replaced.get() + " was made again");
            }
        }
        return super.poll(asked);
    }

    /** Kafka Streams calls this whenever a thread starts again, and the consumer then forgets its places. */
    @Override
    public void unsubscribe() {
        super.unsubscribe();
        ids = new TopicIds(cluster.topics());
        checkedMillis = 0;
    }
}
