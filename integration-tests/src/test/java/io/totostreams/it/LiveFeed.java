package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;

/**
 * Sends points of a few hosts at the wall clock's time, until it is closed. A topic or a broker that is away loses
 * them.
 */
final class LiveFeed implements AutoCloseable {
    static final int HOSTS = 4;

    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    private final Producer<byte[], byte[]> producer;

    LiveFeed(Estate estate, String topic, String metric, Duration period) {
        producer = estate.cluster.producer();
        timer.scheduleAtFixedRate(
                () -> {
                    long now = System.currentTimeMillis();
                    for (int host = 0; host < HOSTS; host++) {
                        producer.send(point(topic, metric, host, now));
                    }
                },
                0,
                period.toMillis(),
                TimeUnit.MILLISECONDS);
    }

    static ProducerRecord<byte[], byte[]> point(String topic, String metric, int host, long millis) {
        String json = "{\"metric\":\"%s\",\"tags\":{\"host\":\"%d\"},\"timestamp\":%d,\"value\":%d}"
                .formatted(metric, host, millis, millis % 7);
        return new ProducerRecord<>(topic, ("host" + host).getBytes(UTF_8), json.getBytes(UTF_8));
    }

    /** Waits until every host of a metric has closed a step that starts after now. */
    static void awaitSteps(Estate estate, String name, String metric) {
        Instant now = Instant.now();
        await().atMost(Product.PATIENCE)
                .pollInterval(Duration.ofMillis(700))
                .ignoreExceptionsInstanceOf(KafkaException.class)
                .until(() -> steps(estate, name, metric).stream()
                                .filter(step -> step.timestamp().isAfter(now))
                                .map(ClosedStep::subject)
                                .distinct()
                                .count()
                        == HOSTS);
    }

    static List<ClosedStep> steps(Estate estate, String name, String metric) {
        return estate.committed(name + ".history").stream()
                .map(json -> OutputParser.closedStep(json.getBytes(UTF_8)))
                .filter(step -> step.subject().series().startsWith(metric + "{"))
                .toList();
    }

    @Override
    public void close() {
        timer.shutdownNow();
        producer.close(Duration.ZERO);
    }
}
