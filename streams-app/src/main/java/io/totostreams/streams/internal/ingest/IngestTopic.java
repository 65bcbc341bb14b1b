package io.totostreams.streams.internal.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.http.HttpStatus;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Failures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RecordTooLargeException;

/** Writes the receivers' records, and returns only once Kafka has them all. Thread-safe. */
final class IngestTopic implements AutoCloseable {
    /** Senders give up after ten seconds or more, and should hear from us first. */
    private static final Duration PATIENCE = Duration.ofSeconds(8);

    /**
     * A record that Kafka has not taken when its sender is told to try again is given up, so that it is seldom written
     * twice.
     */
    private static final Map<String, String> PRODUCER = Map.of(
            "acks",
            "all",
            "max.block.ms",
            "1000",
            "request.timeout.ms",
            "5000",
            "delivery.timeout.ms",
            "6000",
            "linger.ms",
            "0");

    /** Records of one shard go to one partition, and so stay in order. */
    record Part(int shard, byte[] value) {}

    private final Producer<byte[], byte[]> producer;
    private final String topic;

    IngestTopic(Cluster cluster, String topic) {
        this.producer = cluster.producer(PRODUCER);
        this.topic = topic;
    }

    void write(List<Part> parts) throws Refusal {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        try {
            int partitions = parts.isEmpty() ? 1 : producer.partitionsFor(topic).size();
            List<Future<RecordMetadata>> sent = new ArrayList<>();
            for (Part part : parts) {
                byte[] key = Integer.toString(part.shard()).getBytes(UTF_8);
                Future<RecordMetadata> next =
                        producer.send(new ProducerRecord<>(topic, part.shard() % partitions, key, part.value()));
                // A full buffer fails each record in its turn, after a wait.
                if (next.isDone()) {
                    next.get();
                }
                sent.add(next);
            }
            for (Future<RecordMetadata> answer : sent) {
                answer.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
            }
        } catch (ExecutionException | TimeoutException | KafkaException | IllegalStateException e) {
            throw e.getCause() instanceof RecordTooLargeException
                    ? new Refusal(
                            HttpStatus.CONTENT_TOO_LARGE,
                            "Kafka refuses a record this large: " + Failures.rootMessage(e))
                    : Refusal.forNow("Kafka has not taken the samples: " + Failures.rootMessage(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Refusal.forNow("the service is stopping");
        }
    }

    @Override
    public void close() {
        producer.close(PATIENCE);
    }
}
