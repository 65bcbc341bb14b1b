package io.totostreams.benchmarks.internal.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.streams.internal.kafka.Cluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;

/** Reads what the service has committed, as it comes. */
final class Committed implements AutoCloseable {
    private static final Duration WAIT = Duration.ofMillis(100);

    private final Results results = new Results();
    private final List<AlertRecord> liveAlerts = new ArrayList<>();
    private final Topics topics;
    private final Consumer<byte[], byte[]> consumer;

    Committed(Cluster cluster, Topics topics) {
        this.topics = topics;
        this.consumer = cluster.consumer();
        consumer.assign(Stream.of(topics.forecasts(), topics.history(), topics.alerts(), topics.incidents())
                .flatMap(topic -> cluster.topics().partitions(topic).stream())
                .toList());
    }

    /** Those of the {@link Overload}'s job, whose records have no oracle. */
    List<AlertRecord> liveAlerts() {
        return liveAlerts;
    }

    /** Waits briefly for more, and takes all that is there: an alert must not wait behind an overload's steps. */
    Results poll() {
        for (ConsumerRecords<byte[], byte[]> records = consumer.poll(WAIT);
                !records.isEmpty();
                records = consumer.poll(Duration.ZERO)) {
            take(records);
        }
        return results;
    }

    private void take(ConsumerRecords<byte[], byte[]> records) {
        for (ConsumerRecord<byte[], byte[]> record : records) {
            if (new String(record.value(), UTF_8).contains("\"job\":\"" + Overload.NAME)) {
                if (record.topic().equals(topics.alerts())) {
                    liveAlerts.add(OutputParser.alert(record.value()));
                }
            } else if (record.topic().equals(topics.forecasts())) {
                results.forecast(OutputParser.forecast(record.value()), false);
            } else if (record.topic().equals(topics.history())) {
                results.history(OutputParser.closedStep(record.value()));
            } else if (record.topic().equals(topics.alerts())) {
                results.alert(OutputParser.alert(record.value()));
            } else {
                results.incident(OutputParser.incident(record.value()));
            }
        }
    }

    @Override
    public void close() {
        consumer.close();
    }
}
