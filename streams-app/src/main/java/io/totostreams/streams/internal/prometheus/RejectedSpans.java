package io.totostreams.streams.internal.prometheus;

import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.RejectedHeaders;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** Finds which of the spans that are sent from now on the service rejects, and why. */
public final class RejectedSpans implements AutoCloseable {
    private final Topics topics;
    private final Consumer<byte[], byte[]> consumer;
    private final List<TopicPartition> partitions;

    public RejectedSpans(Cluster cluster, Topics topics) {
        this.topics = topics;
        this.consumer = cluster.consumer();
        this.partitions = cluster.topics().partitions(topics.rejected());
        consumer.assign(partitions);
        consumer.endOffsets(partitions).forEach(consumer::seek);
    }

    /** To be called once the service has read all the spans. */
    public List<String> causes(SpanSender sender) {
        List<String> causes = new ArrayList<>();
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
        while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                if (RejectedHeaders.text(record, RejectedHeaders.SOURCE_TOPIC).equals(topics.ingest())
                        && sender.wrote(
                                Integer.parseInt(RejectedHeaders.text(record, RejectedHeaders.SOURCE_PARTITION)),
                                Long.parseLong(RejectedHeaders.text(record, RejectedHeaders.SOURCE_OFFSET)))) {
                    causes.add(RejectedHeaders.text(record, RejectedHeaders.CAUSE));
                }
            }
        }
        return causes;
    }

    @Override
    public void close() {
        consumer.close();
    }
}
