package io.totostreams.streams.internal.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Sender;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Cuts series into spans of history, and writes them to the ingest topic. */
public final class SpanSender implements AutoCloseable {
    /** At 18 bytes each, well inside Kafka's default limit on a record. */
    private static final int SAMPLES_PER_SPAN = 45_000;

    /** A counter's first rate in a span needs this many readings from before it. */
    private static final int LEAD_IN = 2;

    /**
     * A span starts on a multiple of the longest of these that it can, so that no bucket of a seasonal history is in
     * two.
     */
    private static final List<Duration> CUTS =
            List.of(Duration.ofDays(1), Duration.ofHours(1), Duration.ofMinutes(5), Duration.ofMillis(1));

    private final Producer<byte[], byte[]> producer;
    private final Sender sender;
    private final String topic;
    private final boolean fromFile;
    private final Set<List<Long>> written = ConcurrentHashMap.newKeySet();
    private long samples;

    public SpanSender(Cluster cluster, Topics topics, boolean fromFile) {
        cluster.topics().createIfMissing(topics.ingest(), topics.partitions(), Map.of());
        this.producer = cluster.producer();
        this.sender = new Sender(producer);
        this.topic = topics.ingest();
        this.fromFile = fromFile;
    }

    /** Its samples must be in time order. */
    public void send(TimeSeries series) {
        send(series, OptionalLong.empty());
    }

    /** For a series whose later samples, from {@code sentFromMillis} on, have been sent already. */
    void send(TimeSeries series, OptionalLong sentFromMillis) {
        forEachSpan(series, sentFromMillis, fromFile, (slice, header) -> {
            ProducerRecord<byte[], byte[]> record =
                    new ProducerRecord<>(topic, series.id().key().getBytes(UTF_8), RequestWriter.v2(List.of(slice)));
            record.headers().add(BackfillHeader.NAME, header.toBytes());
            sender.send(record, place -> written.add(List.of((long) place.partition(), place.offset())));
        });
        samples += series.size();
    }

    /** Newest first. */
    static void forEachSpan(
            TimeSeries series,
            OptionalLong sentFromMillis,
            boolean fromFile,
            BiConsumer<TimeSeries, BackfillHeader> action) {
        long[] times = series.epochMillis();
        for (int end = times.length; end > 0; ) {
            int start = startOfSpan(times, end);
            boolean continued = end < times.length || sentFromMillis.isPresent();
            long toMillis = end < times.length ? times[end] : sentFromMillis.orElse(times[end - 1] + 1);
            HistorySpan.Cover cover = new HistorySpan.Cover(times[start], toMillis, continued);
            action.accept(series.slice(Math.max(0, start - LEAD_IN), end), new BackfillHeader(cover, fromFile));
            end = start;
        }
    }

    /** Returns how many samples there were, once the broker has them all. */
    public long flush() {
        sender.flush();
        return samples;
    }

    /** Live points share the topic, and may be rejected meanwhile too. */
    boolean wrote(int partition, long offset) {
        return written.contains(List.of((long) partition, offset));
    }

    @Override
    public void close() {
        producer.close();
    }

    private static int startOfSpan(long[] times, int end) {
        if (end <= SAMPLES_PER_SPAN) {
            return 0;
        }
        for (Duration cut : CUTS) {
            // A short span could not tell its interval.
            for (int start = end - SAMPLES_PER_SPAN; start < end - SAMPLES_PER_SPAN / 10; start++) {
                if (Math.floorDiv(times[start - 1], cut.toMillis()) != Math.floorDiv(times[start], cut.toMillis())) {
                    return start;
                }
            }
        }
        throw new BadInputException("a series has more than " + SAMPLES_PER_SPAN / 2 + " points at "
                + Instant.ofEpochMilli(times[end - SAMPLES_PER_SPAN]));
    }
}
