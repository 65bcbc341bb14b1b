package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Offsets;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Takes over from the topics of the second release, whose records are the pipeline's fixtures. */
class UpgradeIT extends WithBroker {
    private static final Path FIXTURES = Path.of("../pipeline/src/test/resources/format-2");
    private static final String OLD_SERIES = "up-alerts-series-changelog";
    private static final String OLD_INCIDENTS = "up-alerts-incidents-changelog";
    private static final String LOAD = "api/series/detail?job=web&series=load%7Bhost=%22%C3%A9%22%7D";
    private static final String SETTINGS = """
        model: linear
        ingest.replicaLabels: []
        input: {topics: [NAME.metrics]}
        jobs: [{name: web, groupBy: [host], interval: 5m}, {name: queues, interval: 5m}]
        """;

    @Test
    void anInterruptedMoveGoesOnFiresNothingTwiceAndOnlyReadsTheOldTopics() throws Exception {
        Alertmanager.assumeInstalled();
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        String config = estate.config("up", SETTINGS) + " --set alerts.alertmanager.url=http://127.0.0.1:" + port;
        estate.cluster.topics().createIfMissing(OLD_SERIES, 3, Map.of());
        estate.cluster.topics().createIfMissing(OLD_INCIDENTS, 1, Map.of());
        estate.cluster.topics().createIfMissing("up.alerts", 1, Map.of());
        TopicPartition last = new TopicPartition(OLD_SERIES, 2);
        try (Producer<byte[], byte[]> producer = estate.cluster.producer()) {
            // A chart that no release can read stops the move at its last part.
            producer.send(new ProducerRecord<>(OLD_SERIES, 2, "C12345678m/web".getBytes(UTF_8), new byte[] {99}));
            for (byte[][] entry : dump("series")) {
                String series = new String(entry[0], 9, entry[0].length - 9, UTF_8).replaceFirst("/\\w+$", "");
                producer.send(new ProducerRecord<>(OLD_SERIES, Cluster.partitionOf(series, 3), entry[0], entry[1]));
            }
            for (byte[][] entry : dump("incidents")) {
                producer.send(new ProducerRecord<>(OLD_INCIDENTS, entry[0], entry[1]));
                if (entry[0][0] == 'A') {
                    producer.send(new ProducerRecord<>("up.alerts", Arrays.copyOfRange(entry[1], 5, entry[1].length)));
                }
            }
        }
        List<String> published = estate.committed("up.alerts");
        Map<TopicPartition, Long> oldEnds = oldEnds();

        assertThatThrownBy(() -> new LocalService(folder, config).close()).hasMessageContaining("format version 99");
        assertThat(estate.committed("up-layout")).last().isEqualTo("2");
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", estate.address))) {
            admin.deleteRecords(Map.of(last, RecordsToDelete.beforeOffset(1)))
                    .all()
                    .get();
        }

        try (Alertmanager alertmanager = new Alertmanager(folder, port, Alertmanager.NOBODY);
                LocalService service = new LocalService(folder, config)) {
            JsonNode detail = new ObjectMapper().readTree(service.get(LOAD));
            assertThat(detail.path("history")).hasSize(1000);
            assertThat(detail.at("/summary/status").asText()).isEqualTo("alerting");
            assertThat(service.get("api/incidents")).contains("\"open\":2");
            await().atMost(Product.PATIENCE)
                    .ignoreExceptions()
                    .until(alertmanager::active, active -> !active.isEmpty());
        }
        assertThat(estate.committed("up-layout").stream()
                        .dropWhile(value -> !value.equals("2"))
                        .distinct())
                .containsExactly("2", "3", "done");
        assertThat(estate.committed("up.alerts"))
                .filteredOn(alert -> alert.contains("firing"))
                .isNotEmpty()
                .isEqualTo(published);
        assertThat(oldEnds()).isEqualTo(oldEnds);
    }

    @Test
    void besideAnInstanceOfAnEarlierReleaseItChangesNothing() throws IOException {
        String config = estate.config("mixed", SETTINGS) + " --set kafka.session.timeout.ms=6000";
        estate.cluster.topics().createIfMissing("mixed.metrics", 1, Map.of());
        try (Consumer<byte[], byte[]> earlier = estate.cluster.consumer("mixed")) {
            earlier.subscribe(List.of("mixed.metrics"));
            await().atMost(Product.PATIENCE)
                    .pollInSameThread()
                    .until(() -> earlier.poll(Duration.ofMillis(100)).isEmpty()
                            && !earlier.assignment().isEmpty());

            assertThat(Product.refusal(folder, "run" + config))
                    .singleElement()
                    .asString()
                    .contains("an instance of an earlier release is running as mixed");
        }
        assertThat(estate.cluster.topics().names())
                .filteredOn(name -> name.matches("mixed[-.].*"))
                .containsExactly("mixed.metrics");
    }

    private Map<TopicPartition, Long> oldEnds() {
        return new Offsets(estate.cluster)
                .ends(Stream.of(OLD_SERIES, OLD_INCIDENTS)
                        .flatMap(topic -> estate.cluster.topics().partitions(topic).stream())
                        .toList());
    }

    /** Keys and values. */
    private static List<byte[][]> dump(String changelog) throws IOException {
        try (InputStream text = new GZIPInputStream(Files.newInputStream(FIXTURES.resolve(changelog + ".txt.gz")))) {
            return new String(text.readAllBytes(), UTF_8)
                    .lines()
                    .map(line -> Stream.of(line.split(" "))
                            .map(HexFormat.of()::parseHex)
                            .toArray(byte[][]::new))
                    .toList();
        }
    }
}
