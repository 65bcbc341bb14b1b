package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.config.Topics;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/**
 * The clients of one Kafka Streams application: the usual ones, but for its {@link GuardedProducer producers} and
 * {@link GuardedConsumer consumers}.
 */
public final class StreamClients implements KafkaClientSupplier {
    private static final Duration AFTERMATH = Duration.ofSeconds(30);

    private final Cluster cluster;
    private final Topics topics;

    private final Set<GuardedProducer> producers = ConcurrentHashMap.newKeySet();

    private final Set<Uuid> lost = ConcurrentHashMap.newKeySet();
    private volatile long lossMillis;

    public StreamClients(Cluster cluster, Topics topics) {
        this.cluster = cluster;
        this.topics = topics;
    }

    /** For a while after a topic is deleted, Kafka Streams fails in many ways, none of which lasts. */
    public boolean lostATopicLately() {
        if (lost.addAll(producers.stream()
                .flatMap(producer -> producer.lostTopics().stream())
                .toList())) {
            noteLoss();
        }
        return cluster.clock().millis() - lossMillis < AFTERMATH.toMillis();
    }

    /** To be called every few seconds. */
    public void abandonStuckCommits() {
        producers.forEach(GuardedProducer::abandonIfStuck);
    }

    @Override
    public Producer<byte[], byte[]> getProducer(Map<String, Object> config) {
        GuardedProducer producer = new GuardedProducer(config, cluster.topics(), topics, this::noteLoss);
        producers.removeIf(GuardedProducer::isClosed);
        producers.add(producer);
        return producer;
    }

    @Override
    public Admin getAdmin(Map<String, Object> config) {
        return Admin.create(config);
    }

    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
        return new GuardedConsumer(config, cluster, this::noteLoss);
    }

    @Override
    public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> config) {
        return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @Override
    public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> config) {
        return getRestoreConsumer(config);
    }

    private void noteLoss() {
        lossMillis = cluster.clock().millis();
    }
}
