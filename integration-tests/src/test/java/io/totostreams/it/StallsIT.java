package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.kafka.TopicReader;
import io.totostreams.streams.internal.prometheus.RequestReader;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/**
 * What used to stop every step, against a real broker. Waits that Kafka would give up on are made endless, so a stall
 * fails.
 */
@Execution(ExecutionMode.CONCURRENT)
@Order(1)
class StallsIT extends WithBroker {
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final String SETTINGS = """
            model: linear
            kafka.max.block.ms: 600000
            kafka.transaction.timeout.ms: 600000
            kafka.metadata.max.age.ms: 2000
            input: {topics: [NAME.a, NAME.b]}
            jobs: [{interval: 1s, context: 256, seasonalHistory: off, alerts: {anomalies: false, noData: 8s}}]
            """;

    @Test
    void aBusyTopicIsDeletedAndLaterReplacedAndIsReadFromItsStart() throws IOException {
        try (LocalService service = new LocalService(folder, estate.config("gone", SETTINGS));
                LiveFeed feed = new LiveFeed(estate, "gone.a", "kept", SECOND)) {
            try (LiveFeed busy = new LiveFeed(estate, "gone.b", "busy", Duration.ofMillis(50))) {
                LiveFeed.awaitSteps(estate, "gone", "busy");
            }
            estate.cluster.topics().delete("gone.b");
            LiveFeed.awaitSteps(estate, "gone", "kept");

            fill("gone", "first", 50);
            // The consumer's place in the old topic now lies inside the new one.
            estate.cluster.topics().delete("gone.b");
            fill("gone", "second", 200);

            LiveFeed.awaitSteps(estate, "gone", "kept");
            assertThat(estate.committed("gone.history")).noneMatch(step -> step.contains("\"correction\":true"));
            assertThat(service.get("health/ready")).contains("RUNNING");
        }
    }

    @Test
    void anIdleTopicThatIsReplacedByOneAsLongIsReadFromItsStart() throws IOException {
        try (LocalService service =
                new LocalService(folder, estate.config("twin", SETTINGS) + " --set kafka.metadata.max.age.ms=10000")) {
            fill("twin", "first", 50);
            // The consumer's place is now the new topic's end, so it has nothing to read or to commit.
            estate.cluster.topics().delete("twin.b");
            fill("twin", "second", 50);

            assertThat(service.get("health/ready")).contains("RUNNING");
        }
    }

    @Test
    void anOpenTransactionIsShownAndPagesNobodyAndADeadInstancesIsAborted() throws IOException {
        try (LocalService service = new LocalService(folder, estate.config("open", SETTINGS));
                LiveFeed feed = new LiveFeed(estate, "open.a", "held", SECOND)) {
            LiveFeed.awaitSteps(estate, "open", "held");
            try (Producer<byte[], byte[]> other = openTransaction("someone-else", "open.a")) {
                service.awaitText("api/status", "\"cause\":\"open_transaction\".*offset \\d+ of open.a-");
                assertThat(service.get("metrics"))
                        .containsPattern("toto_held_up_seconds\\{cause=\"open_transaction\"} [1-9]")
                        .containsPattern("toto_kafka_lag_records\\{stage=\"forecasts\"} [1-9]")
                        .containsPattern("toto_backlog_seconds [1-9]\\d");
                assertThat(service.get("health/ready")).contains("RUNNING");
                other.abortTransaction();
            }
            LiveFeed.awaitSteps(estate, "open", "held");

            // Its records hide all that is written to the history after them.
            try (Producer<byte[], byte[]> dead = openTransaction("open-" + UUID.randomUUID() + "-1", "open.history")) {
                LiveFeed.awaitSteps(estate, "open", "held");
                assertThatThrownBy(dead::commitTransaction).isInstanceOf(KafkaException.class);
            }
            assertThat(estate.committed("open.alerts")).isEmpty();
        }
    }

    @Test
    void withoutKafkaItIsNotReadyAndTellsAlertmanagerAndPrometheusLosesNoSample() throws IOException {
        Alertmanager.assumeInstalled();
        Prometheus.assumeInstalled();
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        int alertPort = EmbeddedBroker.freePort(0).orElseThrow();
        EmbeddedBroker broker = new EmbeddedBroker(port, folder);
        try (Alertmanager alertmanager = new Alertmanager(folder, alertPort, Alertmanager.NOBODY);
                Estate own = new Estate(folder, broker.address());
                LocalService service = new LocalService(
                        folder,
                        own.config("blind", SETTINGS)
                                + " --set ingest.enabled=true --set jobs.0.match.metric=up --set jobs.0.grace=3s --set jobs.0.alerts.noData=30s"
                                + " --set alerts.alertmanager.url=http://127.0.0.1:"
                                + alertPort);
                Prometheus prometheus = new Prometheus(
                        folder, EmbeddedBroker.freePort(0).orElseThrow(), """
                        global: {scrape_interval: 500ms}
                        scrape_configs:
                          - {job_name: alerts, metrics_path: /-/healthy, static_configs: [{targets: ["127.0.0.1:%d"]}]}
                        remote_write: [{url: "%sapi/v1/write", queue_config: {batch_send_deadline: 300ms}}]
                        """.formatted(alertPort, service.page()))) {
            await().atMost(Product.PATIENCE)
                    .until(() -> !LiveFeed.steps(own, "blind", "up").isEmpty());
            broker.close();

            List<JsonNode> alerts = await().atMost(Product.PATIENCE).until(alertmanager::active, all -> !all.isEmpty());
            assertThat(alerts).singleElement().asString().contains("TotoBlind", "kafka_unreachable");
            assertThatThrownBy(() -> service.get("health/ready")).hasMessageContaining("503");
            assertThat(service.get("health/live")).isNotEmpty();
            assertThat(service.get("api/status")).contains("kafka_unreachable");
            service.awaitLog("steps are held up: Kafka does not answer");

            broker = new EmbeddedBroker(port, folder);
            Instant back = Instant.now();
            await().atMost(Product.PATIENCE)
                    .ignoreExceptionsInstanceOf(KafkaException.class)
                    .until(() -> LiveFeed.steps(own, "blind", "up").stream()
                            .anyMatch(step -> step.timestamp().isAfter(back.plusSeconds(5))));
            List<Long> scraped = prometheus
                    .query("up[10m]", back)
                    .at("/0/values")
                    .valueStream()
                    .map(sample -> Math.round(1000 * sample.get(0).asDouble()))
                    .toList();
            assertThat(scraped).hasSizeGreaterThan(60);
            assertThat(received(own)).containsAll(scraped);
            assertThat(own.committed("blind.rejected")).isEmpty();
            service.awaitText("health/ready", "RUNNING");
            await().atMost(Product.PATIENCE).until(alertmanager::active, List::isEmpty);
            assertThat(own.committed("blind.alerts")).isEmpty();
        } finally {
            broker.close();
        }
    }

    /** The times of the samples of {@code up} that the receiver has written. */
    private static List<Long> received(Estate own) {
        List<Long> times = new ArrayList<>();
        TopicReader.readAll(
                own.cluster,
                own.cluster.topics().partitions("blind.ingest"),
                record -> assertDoesNotThrow(() -> RequestReader.read(record.value(), true)).series().stream()
                        .filter(series -> series.id().metric().equals("up"))
                        .forEach(series -> Arrays.stream(series.epochMillis()).forEach(times::add)));
        return times;
    }

    /** Makes the second topic, with old points of a new metric, and waits until each has closed its step. */
    private void fill(String name, String metric, int steps) {
        estate.cluster.topics().createIfMissing(name + ".b", 1, Map.of());
        long start = System.currentTimeMillis() - 1000L * (steps + 10);
        try (Producer<byte[], byte[]> producer = estate.cluster.producer()) {
            IntStream.range(0, steps)
                    .forEach(step -> producer.send(LiveFeed.point(name + ".b", metric, 0, start + 1000L * step)));
        }
        await().atMost(Product.PATIENCE)
                .untilAsserted(
                        () -> assertThat(LiveFeed.steps(estate, name, metric)).hasSize(steps));
    }

    private Producer<byte[], byte[]> openTransaction(String id, String topic) {
        Producer<byte[], byte[]> producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", estate.address, "transactional.id", id, "transaction.timeout.ms", "600000"),
                new ByteArraySerializer(),
                new ByteArraySerializer());
        producer.initTransactions();
        producer.beginTransaction();
        estate.cluster
                .topics()
                .partitions(topic)
                .forEach(partition ->
                        producer.send(new ProducerRecord<>(topic, partition.partition(), null, new byte[1])));
        producer.flush();
        return producer;
    }
}
