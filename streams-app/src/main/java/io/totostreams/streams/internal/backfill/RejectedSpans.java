package io.totostreams.streams.internal.backfill;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.streams.internal.kafka.Cluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;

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

    /** To be called once the service has read them all.  */
    public List<String> causes(SpanSender sender) {
        List<String> causes = new ArrayList<>();
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
        while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                if (text(record, "toto.source.topic").equals(topics.ingest())
                        && sender.wrote(
                                Integer.parseInt(text(record, "toto.source.partition")),
                                Long.parseLong(text(record, "toto.source.offset")))) {
                    causes.add(text(record, "toto.cause"));
                }
            }
        }
        return causes;
    }

    @Override
    public void close() {
        consumer.close();
    }

    private static String text(ConsumerRecord<byte[], byte[]> record, String name) {
        Header header = record.headers().lastHeader(name);
        return header == null ? "" : new String(header.value(), UTF_8);
    }
}
