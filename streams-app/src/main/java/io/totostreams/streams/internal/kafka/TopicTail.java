package io.totostreams.streams.internal.kafka;

import io.totostreams.core.internal.io.Interrupts;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** Searches topics from their ends backwards, for as long as a person will wait. */
public record TopicTail(Cluster cluster) {
    private static final Duration PATIENCE = Duration.ofSeconds(6);
    private static final Duration POLL = Duration.ofMillis(100);
    private static final long FIRST_STRETCH = 128;

    /**
     * Reads stretch after stretch, each older and longer than the last. Within one, records come oldest first.
     *
     * @param isEnough is asked after each stretch
     * @return false if the time ran out first
     */
    public boolean search(List<String> topics, TopicReader.Handler handler, BooleanSupplier isEnough) {
        List<TopicPartition> partitions = topics.stream()
                .flatMap(topic -> cluster.topics().partitions(topic).stream())
                .toList();
        Instant deadline = cluster.clock().instant().plus(PATIENCE);
        try (Consumer<byte[], byte[]> consumer = cluster.consumer()) {
            Map<TopicPartition, Long> starts = consumer.beginningOffsets(partitions);
            Map<TopicPartition, Long> ends = new HashMap<>(consumer.endOffsets(partitions));
            for (long length = FIRST_STRETCH; !isEnough.getAsBoolean(); length *= 2) {
                ends.entrySet().removeIf(end -> end.getValue() <= starts.getOrDefault(end.getKey(), 0L));
                if (ends.isEmpty()) {
                    break;
                }
                Map<TopicPartition, Long> from = new HashMap<>();
                for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
                    from.put(end.getKey(), Math.max(starts.getOrDefault(end.getKey(), 0L), end.getValue() - length));
                }
                consumer.assign(from.keySet());
                from.forEach(consumer::seek);
                if (!readUpTo(consumer, ends, handler, deadline)) {
                    return false;
                }
                ends.putAll(from);
            }
            return true;
        }
    }

    private boolean readUpTo(
            Consumer<byte[], byte[]> consumer,
            Map<TopicPartition, Long> ends,
            TopicReader.Handler handler,
            Instant deadline) {
        consumer.resume(ends.keySet());
        while (true) {
            consumer.pause(ends.entrySet().stream()
                    .filter(end -> consumer.position(end.getKey()) >= end.getValue())
                    .map(Map.Entry::getKey)
                    .toList());
            if (consumer.paused().size() == ends.size()) {
                return true;
            }
            if (cluster.clock().instant().isAfter(deadline)) {
                return false;
            }
            Interrupts.check();
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                if (record.value() != null
                        && record.offset()
                                < ends.getOrDefault(new TopicPartition(record.topic(), record.partition()), 0L)) {
                    handler.accept(record);
                }
            }
        }
    }
}
