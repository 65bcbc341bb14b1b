package io.totostreams.streams.internal.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.ConsumerLoop;
import io.totostreams.streams.internal.kafka.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class AlertmanagerSenderTest {
    private static final TopicPartition ALERTS = new TopicPartition("toto.alerts", 0);
    private static final String ALERT = """
            {"job":"default","series":"%s","metric":"m","tags":{},"kind":"anomaly","state":"firing","severity":"page",
             "timestamp":"2026-03-01T12:00:00Z","startedAt":"2026-03-01T12:00:00Z","summary":"is high","value":%s}""";

    @Test
    @SuppressWarnings("try")
    void aForeignRecordIsSkippedAndTheNextAlertIsOwedWhileItsPostStalls() throws IOException {
        CompletableFuture<HttpExchange> stalled = new CompletableFuture<>();
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(200, 0);
            stalled.complete(exchange);
        });
        server.start();
        URI url = URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
        Settings settings =
                Settings.of(new SettingsTree(Map.of()).set("alerts.alertmanager.headers.X-Scope-OrgID=team"));
        Transcoder transcoder = new Transcoder();
        MeterRegistry registry = new SimpleMeterRegistry();
        MockConsumer<byte[], byte[]> consumer = topicOf(ALERT.formatted("bad", "\"NaN\""), ALERT.formatted("good", 5));

        try (ConsumerLoop sending = new AlertmanagerSender(group -> consumer, transcoder, settings, url, url, registry)
                .start(new Threads())) {
            assertThat(stalled).succeedsWithin(Duration.ofSeconds(30));

            assertThat(stalled.join().getRequestHeaders().getFirst("X-Scope-OrgID"))
                    .isEqualTo("team");
            assertThat(registry.get("toto.alertmanager.owed").gauge().value()).isOne();
            assertThat(transcoder.skipped()).isOne();
        } finally {
            server.stop(0);
        }
    }

    /** None of its records has been delivered. */
    private static MockConsumer<byte[], byte[]> topicOf(String... records) {
        MockConsumer<byte[], byte[]> consumer = new MockConsumer<>("earliest") {
            @Override
            public synchronized Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> asked) {
                return Map.of(ALERTS, new OffsetAndMetadata(0));
            }
        };
        consumer.updateBeginningOffsets(Map.of(ALERTS, 0L));
        consumer.updateEndOffsets(Map.of(ALERTS, (long) records.length));
        consumer.schedulePollTask(() -> {
            consumer.rebalance(List.of(ALERTS));
            for (int offset = 0; offset < records.length; offset++) {
                consumer.addRecord(
                        new ConsumerRecord<>(ALERTS.topic(), 0, offset, new byte[0], records[offset].getBytes(UTF_8)));
            }
        });
        return consumer;
    }
}
