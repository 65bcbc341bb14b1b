package io.totostreams.streams.internal.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** How far the application, across all its instances, has got in each partition. For one thread. */
final class GroupProgress implements Watermarks.Progress, AutoCloseable {
    private static final Duration STALL = Duration.ofSeconds(1);
    private static final Duration PROBE = Duration.ofMillis(200);
    private static final long NOTHING_COMMITTED = -1;

    private record Mark(long offset, long sinceNanos) {}

    private final Offsets offsets;
    private final String applicationId;
    private final Consumer<byte[], byte[]> probe;
    private final Map<TopicPartition, Mark> marks = new HashMap<>();

    GroupProgress(Cluster cluster, String applicationId) {
        this.offsets = new Offsets(cluster);
        this.applicationId = applicationId;
        this.probe = cluster.consumer();
    }

    void refresh() {
        offsets.committed(applicationId).forEach((partition, offset) -> {
            if (offset > mark(partition).offset()) {
                marks.put(partition, new Mark(offset, System.nanoTime()));
            }
        });
    }

    /** For a topic that has been deleted, whose offsets mean nothing in the next of its name. */
    void forget(String topic) {
        marks.keySet().removeIf(partition -> partition.topic().equals(topic));
    }

    /** How many offsets of a partition lie between what has been committed and an end. */
    long lag(TopicPartition partition, long end) {
        return Math.max(0, end - Math.max(0, mark(partition).offset()));
    }

    @Override
    public boolean hasReached(TopicPartition partition, long end) {
        Mark mark = mark(partition);
        if (end > Math.max(0, mark.offset()) && System.nanoTime() - mark.sinceNanos() > STALL.toNanos()) {
            mark = new Mark(nextRecord(partition, mark.offset()), System.nanoTime());
            marks.put(partition, mark);
        }
        return end <= Math.max(0, mark.offset());
    }

    /**
     * Offsets also count transaction markers, aborted records and records that retention took. Nobody commits past
     * those while a partition is idle, so we look for ourselves.
     */
    private long nextRecord(TopicPartition partition, long from) {
        probe.assign(List.of());
        probe.assign(List.of(partition));
        if (from != NOTHING_COMMITTED) {
            probe.seek(partition, from);
        }
        List<ConsumerRecord<byte[], byte[]>> records = probe.poll(PROBE).records(partition);
        return records.isEmpty()
                ? probe.position(partition, STALL)
                : records.get(0).offset();
    }

    private Mark mark(TopicPartition partition) {
        return marks.computeIfAbsent(partition, key -> new Mark(NOTHING_COMMITTED, System.nanoTime()));
    }

    @Override
    public void close() {
        probe.close();
    }
}
