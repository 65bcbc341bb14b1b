package io.totostreams.streams.internal.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedBrokerTest {
    private static final List<String> TOPICS = List.of("committed", "aborted");

    @TempDir
    Path folder;

    @Test
    void transactionsThatLostTheirMarkersEndAsTheyWereDecided() throws IOException {
        Map<String, Long> bytesBeforeMarker = new HashMap<>();
        try (EmbeddedBroker broker = new EmbeddedBroker(0, folder);
                Cluster cluster = connect(broker)) {
            for (String topic : TOPICS) {
                cluster.topics().createIfMissing(topic, 1, Map.of());
                try (Producer<byte[], byte[]> producer = cluster.producer(Map.of("transactional.id", topic))) {
                    producer.initTransactions();
                    producer.beginTransaction();
                    producer.send(new ProducerRecord<>(topic, "inside".getBytes(UTF_8)));
                    producer.flush();
                    bytesBeforeMarker.put(topic, Files.size(segment(topic)));
                    if (topic.equals("committed")) {
                        producer.commitTransaction();
                    } else {
                        producer.abortTransaction();
                    }
                }
                // As a restarted service does. It waits until the coordinator has completed the transaction.
                try (Producer<byte[], byte[]> producer = cluster.producer(Map.of("transactional.id", topic))) {
                    producer.initTransactions();
                }
            }
        }
        Files.delete(folder.resolve("kafka/.kafka_cleanshutdown"));
        for (String topic : TOPICS) {
            cutOff(segment(topic), bytesBeforeMarker.get(topic));
        }

        List<String> readable = new ArrayList<>();
        try (EmbeddedBroker broker = new EmbeddedBroker(0, folder);
                Cluster cluster = connect(broker)) {
            try (Producer<byte[], byte[]> producer = cluster.producer()) {
                TOPICS.forEach(topic -> producer.send(new ProducerRecord<>(topic, "later".getBytes(UTF_8))));
            }
            TOPICS.forEach(topic -> TopicReader.readAll(
                    cluster,
                    cluster.topics().partitions(topic),
                    record -> readable.add(topic + " " + new String(record.value(), UTF_8))));
        }

        assertThat(readable).containsExactly("committed inside", "committed later", "aborted later");
    }

    @Test
    void aTransactionThatTheNewCoordinatorEndsFirstIsLeftAsItIs() throws IOException {
        try (EmbeddedBroker broker = new EmbeddedBroker(0, folder);
                Cluster cluster = connect(broker);
                Producer<byte[], byte[]> producer = cluster.producer(Map.of("transactional.id", "first"))) {
            producer.initTransactions();
        }
        // The restart gives the coordinator a later epoch.
        try (EmbeddedBroker broker = new EmbeddedBroker(0, folder);
                Cluster cluster = connect(broker);
                Producer<byte[], byte[]> producer = cluster.producer(Map.of("transactional.id", "second"))) {
            cluster.topics().createIfMissing("raced", 1, Map.of());
            producer.initTransactions();
            producer.beginTransaction();
            producer.send(new ProducerRecord<>("raced", "inside".getBytes(UTF_8)));
            producer.flush();
            var seenOpen = HangingTransactions.open(cluster);
            producer.commitTransaction();
            // It waits until the coordinator has completed the transaction.
            try (Producer<byte[], byte[]> next = cluster.producer(Map.of("transactional.id", "second"))) {
                next.initTransactions();
            }

            new HangingTransactions(
                            "127.0.0.1", Integer.parseInt(broker.address().split(":")[1]))
                    .complete(cluster, seenOpen);

            List<String> readable = new ArrayList<>();
            TopicReader.readAll(
                    cluster,
                    cluster.topics().partitions("raced"),
                    record -> readable.add(new String(record.value(), UTF_8)));
            assertThat(seenOpen).hasSize(1);
            assertThat(readable).containsExactly("inside");
        }
    }

    @Test
    void aFullDiskIsNamed() {
        assertThatThrownBy(() -> EmbeddedBroker.requireSpace(3 << 20))
                .hasMessage("its disk is full: 3 MiB are free, and 64 are needed to start");
    }

    private static Cluster connect(EmbeddedBroker broker) {
        return Cluster.connect(Map.of("bootstrap.servers", broker.address()));
    }

    private Path segment(String topic) {
        return folder.resolve("kafka/" + topic + "-0/00000000000000000000.log");
    }

    /** Deletes the indexes and snapshots too, which know of the marker. */
    private static void cutOff(Path segment, long bytes) throws IOException {
        try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE);
                Stream<Path> others = Files.list(segment.getParent())) {
            file.truncate(bytes);
            for (Path other : others.filter(path -> path.toString().matches(".*(index|snapshot)"))
                    .toList()) {
                Files.delete(other);
            }
        }
    }
}
