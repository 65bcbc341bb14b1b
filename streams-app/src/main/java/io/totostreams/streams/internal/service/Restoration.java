package io.totostreams.streams.internal.service;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.StateRestoreListener;

/** How far an instance has got with reading its state back from Kafka. Thread-safe. */
final class Restoration implements StateRestoreListener {
    private record Part(long start, long at, long end) {}

    private final Map<TopicPartition, Part> parts = new ConcurrentHashMap<>();

    /** From 0 to 1, of the partitions that have begun. Empty if none is being restored. */
    OptionalDouble share() {
        List<Part> all = List.copyOf(parts.values());
        long whole = all.stream().mapToLong(part -> part.end() - part.start()).sum();
        long done = all.stream().mapToLong(part -> part.at() - part.start()).sum();
        return done < whole ? OptionalDouble.of((double) done / whole) : OptionalDouble.empty();
    }

    void clear() {
        parts.clear();
    }

    @Override
    public void onRestoreStart(TopicPartition partition, String store, long start, long end) {
        parts.put(partition, new Part(start, start, end));
    }

    @Override
    public void onBatchRestored(TopicPartition partition, String store, long offset, long records) {
        parts.computeIfPresent(partition, (key, part) -> new Part(part.start(), offset, part.end()));
    }

    @Override
    public void onRestoreEnd(TopicPartition partition, String store, long records) {
        parts.computeIfPresent(partition, (key, part) -> new Part(part.start(), part.end(), part.end()));
    }

    @Override
    public void onRestoreSuspended(TopicPartition partition, String store, long records) {
        parts.remove(partition);
    }
}
