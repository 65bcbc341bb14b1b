package io.totostreams.streams.internal.alertmanager;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.ConsumerLoop;
import io.totostreams.streams.internal.kafka.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** With a clock that the test moves, and an Alertmanager that only listens. */
class AlertmanagerSenderTest {
    private static final TopicPartition ALERTS = new TopicPartition("toto.alerts", 0);
    private static final String ALERT = """
            {"job":"default","series":"%s","metric":"m","tags":{},"kind":"anomaly","state":"firing","severity":"page",
            "timestamp":"2026-03-01T12:00:00Z","startedAt":"2026-03-01T12:00:00Z","summary":"is high","value":%s}""";

    private final Transcoder transcoder = new Transcoder();
    private final MeterRegistry registry = new SimpleMeterRegistry();
    private final List<String> posted = new CopyOnWriteArrayList<>();
    private final Map<TopicPartition, OffsetAndMetadata> offsets =
            new ConcurrentHashMap<>(Map.of(ALERTS, new OffsetAndMetadata(0)));
    private HttpServer server;
    private IncidentStore incidents = new IncidentStore(new MemoryStore());
    private Instant now = Instant.parse("2026-06-01T00:00:00Z");

    @BeforeEach
    void listen() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            for (JsonNode alert : new ObjectMapper().readTree(exchange.getRequestBody())) {
                posted.add(alert.at("/labels/series").asText() + " "
                        + alert.at("/annotations/resolution").asText("firing"));
            }
            exchange.sendResponseHeaders(200, -1);
        });
        server.start();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @Test
    @SuppressWarnings("try")
    void aForeignRecordIsSkippedAndTheNextAlertIsOwedWhileItsPostStalls() {
        CompletableFuture<HttpExchange> stalled = new CompletableFuture<>();
        server.createContext("/api", exchange -> {
            exchange.sendResponseHeaders(200, 0);
            stalled.complete(exchange);
        });
        open("good");

        try (ConsumerLoop sending = senderOf(ALERT.formatted("bad", "\"NaN\""), ALERT.formatted("good", 5))
                .start(new Threads())) {
            assertThat(stalled).succeedsWithin(Duration.ofSeconds(30));
            assertThat(stalled.join().getRequestHeaders().getFirst("X-Scope-OrgID"))
                    .isEqualTo("team");
            assertThat(registry.get("toto.alertmanager.owed").gauge().value()).isOne();
            assertThat(transcoder.skipped()).isOne();
        }
    }

    @Test
    void anAlertThatHasOutlastedItsRecordIsStillSent() throws InterruptedException {
        open("old");

        run(senderOf(), 3);

        assertThat(posted).containsExactly("old firing", "old firing", "old firing");
    }

    @Test
    void anAlertThatTheIncidentsHaveLostEndsAndIsNotRepeatedForGood() throws InterruptedException {
        open("lost");
        AlertmanagerSender sender = senderOf(ALERT.formatted("lost", 5));
        run(sender, 2);

        incidents = new IncidentStore(new MemoryStore());
        run(sender, 10);

        assertThat(posted)
                .startsWith("lost firing", "lost firing", "lost expired")
                .endsWith("lost expired")
                .hasSizeLessThan(10);
    }

    @Test
    void itGoesOnWithoutTheIncidentsUntilAnotherInstanceHasTakenOver() throws InterruptedException {
        open("m");
        AlertmanagerSender sender = senderOf(ALERT.formatted("m", 5));
        run(sender, 1);

        incidents = null;
        run(sender, 2);
        assertThat(posted).hasSize(3);

        offsets.put(ALERTS, new OffsetAndMetadata(1, "another"));
        run(sender, 1);
        assertThat(posted).hasSize(3);
    }

    @Test
    void duringAnUpgradeItPostsWhatTheTopicHasOpen() throws InterruptedException {
        incidents = null;
        AlertmanagerSender sender = senderOf(ALERT.formatted("m", 5));
        run(sender, 1);
        assertThat(posted).isEmpty();

        sender.takeOver();
        run(sender, 2);

        assertThat(posted).containsExactly("m firing", "m firing");
    }

    private void open(String series) {
        AlertRecord alert = OutputParser.alert(ALERT.formatted(series, 5).getBytes(UTF_8));
        incidents.putOpenAlert(AlertKey.of(alert), alert);
    }

    private void run(AlertmanagerSender sender, int minutes) throws InterruptedException {
        for (int minute = 0; minute < minutes; minute++) {
            sender.turn();
            now = now.plusSeconds(60);
        }
    }

    /** None of the topic's records has been delivered. */
    private AlertmanagerSender senderOf(String... records) {
        MockConsumer<byte[], byte[]> consumer = new MockConsumer<>("earliest") {
            @Override
            public synchronized Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> asked) {
                return offsets;
            }

            @Override
            public void commitSync(Map<TopicPartition, OffsetAndMetadata> committed, Duration timeout) {
                offsets.putAll(committed);
            }
        };
        consumer.updatePartitions(ALERTS.topic(), List.of(new PartitionInfo(ALERTS.topic(), 0, null, null, null)));
        consumer.updateBeginningOffsets(Map.of(ALERTS, 0L));
        consumer.updateEndOffsets(Map.of(ALERTS, (long) records.length));
        consumer.schedulePollTask(() -> {
            for (int offset = 0; offset < records.length; offset++) {
                consumer.addRecord(
                        new ConsumerRecord<>(ALERTS.topic(), 0, offset, new byte[0], records[offset].getBytes(UTF_8)));
            }
        });
        return new AlertmanagerSender(
                new AlertmanagerSender.Instance(
                        group -> consumer, transcoder, () -> Optional.ofNullable(incidents), null, () -> now),
                Settings.of(new SettingsTree(Map.of()).set("alerts.alertmanager.headers.X-Scope-OrgID=team")),
                URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/"),
                registry);
    }
}
