package io.totostreams.streams.internal.kafka;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.config.Settings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Notices records that retention has deleted before the application read them. For one thread. */
public final class LostRecords {
    private static final Logger LOG = LoggerFactory.getLogger(LostRecords.class);

    /** A transaction's marker takes an offset that nobody commits past. */
    private static final int MARKERS = 1;

    private final Cluster cluster;
    private final String group;
    private final Counter lost;

    /** In each partition, the offset before which all has been read or counted. */
    private final Map<TopicPartition, Long> accounted = new HashMap<>();

    public LostRecords(Cluster cluster, Settings settings, MeterRegistry registry) {

        this.cluster = cluster;
        this.group = settings.topics().applicationId();
        this.lost = registry.counter("toto.records.lost");
    }

    /** To be called before the application starts, when it would skip the gap at once, and every few seconds after. */
    public void check() {
        Offsets offsets = new Offsets(cluster);
        Set<String> existing = cluster.topics().names();

        // Starts are read first: Kafka Streams deletes what it has committed of a re-keyed topic.
        List<TopicPartition> partitions = offsets.committed(group).keySet().stream()
                .filter(partition -> existing.contains(partition.topic()))
                .toList();
        Map<TopicPartition, Long> starts = offsets.starts(partitions);
        offsets.committed(group)
                .forEach((partition, committed) -> count(partition, committed, starts.getOrDefault(partition, 0L)));
    }

    private void count(TopicPartition partition, long committed, long start) {
        long from = Math.max(committed, accounted.getOrDefault(partition, 0L));
        if (start - from > MARKERS) {
            lost.increment((double) (start - from));
            LOG.warn(
                    "retention deleted up to {} records of {} before they were read, from offset {}",
                    start - from,
                    partition,
                    from);
        }
        accounted.put(partition, start);
    }
}
