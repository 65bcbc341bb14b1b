package io.totostreams.streams.internal.prometheus;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.forget.ForgetOrders;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.ConsumerLoop;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.Threads;
import io.totostreams.streams.internal.meters.SparseLog;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries the forecasts and history topics to {@code output.remoteWrite}, on a thread of its own, so that a remote end
 * that is down holds nothing up. A consumer group shares the partitions among instances, and its offsets say what has
 * been sent.
 */
public final class RemoteWriteSender {
    private static final Logger LOG = LoggerFactory.getLogger(RemoteWriteSender.class);
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final Duration RETRY = Duration.ofSeconds(2);
    private static final int SAMPLES_PER_POST = 2000;

    /** Prometheus refuses samples that are older than about this, so a record that has waited longer is passed over. */
    private static final Duration OLDEST_RECORD = Duration.ofHours(1);

    private final Settings settings;
    private final Topics topics;
    private final Threads threads;
    private final InstantSource clock;
    private final Transcoder transcoder;
    private final Consumer<byte[], byte[]> consumer;
    private final RemoteWriteTarget target;
    private final Counter failures;
    private final Counter expired;
    private final Map<TopicPartition, PartitionExport> byPartition = new HashMap<>();
    private final List<TimeSeries> unsent = new ArrayList<>();
    private final Map<TopicPartition, OffsetAndMetadata> uncommitted = new HashMap<>();

    private final Queue<JobSelection> forgotten = new ConcurrentLinkedQueue<>();
    private long advancedMillis;
    private boolean failing;

    private RemoteWriteSender(
            Cluster cluster, Settings settings, URI url, ForgetOrders orders, MeterRegistry registry) {
        this.settings = settings;
        this.threads = cluster.threads();
        this.clock = cluster.clock();
        this.topics = settings.topics();
        this.transcoder = cluster.transcoder();
        this.target = new RemoteWriteTarget(url, settings.remoteWrite().headers(), registry, clock);
        this.expired = registry.counter("toto.remote.write.expired");
        this.failures = registry.counter("toto.remote.write.failures");
        this.consumer = cluster.consumer(topics.remoteWriteGroup());
        List<String> read = new ArrayList<>(List.of(topics.forecasts(), topics.history()));
        if (settings.wantsOutlooks()) {
            read.add(topics.outlooks());
        }
        consumer.subscribe(read, new Handover());
        orders.onOrder(forgotten::add);
    }

    /** Empty if the settings name no URL. */
    public static Optional<ConsumerLoop> start(
            Cluster cluster, Settings settings, ForgetOrders orders, MeterRegistry registry) {
        return Optional.ofNullable(settings.remoteWrite().url())
                .map(url -> new RemoteWriteSender(cluster, settings, url, orders, registry))
                .map(sender -> new ConsumerLoop(cluster.threads(), "remote-write", sender.consumer, sender::turn));
    }

    private void turn() throws InterruptedException {
        try {
            readAndSend();
        } catch (InterruptException e) {
            throw e;
        } catch (IOException | KafkaException e) {
            failures.increment();
            if (!failing) {
                LOG.warn(
                        "samples will wait for {}: {}",
                        target.name(),
                        e instanceof IOException remote ? Urls.cause(remote) : Failures.rootMessage(e));
            }
            failing = true;
            Thread.sleep(RETRY.toMillis());
        }
    }

    /**
     * While samples are unsent it reads no more, so they wait in Kafka and not on the heap. It polls, to stay in its
     * group.
     */
    private void readAndSend() throws IOException, InterruptedException {
        if (unsent.isEmpty()) {
            consumer.resume(consumer.assignment());
        } else {
            consumer.pause(consumer.assignment());
        }
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(unsent.isEmpty() ? POLL : Duration.ZERO)) {
            threads.survive(() -> read(record));
        }
        while (!forgotten.isEmpty()) {
            JobSelection selection = forgotten.remove();
            byPartition.values().forEach(export -> export.samples.forget(selection));
        }
        long now = clock.millis();
        if (unsent.isEmpty() && now - advancedMillis >= POLL.toMillis()) {
            advancedMillis = now;
            byPartition.forEach((partition, export) -> {
                long position = consumer.position(partition);
                if (!export.wasRead(position)) {
                    uncommitted.put(partition, export.advance(position, now));
                }
            });
        }
        byPartition.values().forEach(export -> unsent.addAll(export.samples.take()));
        if (!unsent.isEmpty()) {
            send();
        }
        if (!uncommitted.isEmpty()) {
            consumer.commitAsync(Map.copyOf(uncommitted), null);
            uncommitted.clear();
        }
    }

    private void send() throws IOException, InterruptedException {
        while (!unsent.isEmpty()) {
            List<TimeSeries> batch = unsent.subList(0, Math.min(unsent.size(), SAMPLES_PER_POST));
            target.post(batch);
            batch.clear();
        }
        if (failing) {
            LOG.info("{} takes samples again", target.name());
        }
        failing = false;
    }

    private void read(ConsumerRecord<byte[], byte[]> record) {
        PartitionExport export =
                Objects.requireNonNull(byPartition.get(new TopicPartition(record.topic(), record.partition())));
        DueSamples.Place place = export.placeOf(record);
        if (place.isNew() && record.timestamp() < clock.millis() - OLDEST_RECORD.toMillis()) {
            SparseLog.count(
                    expired,
                    1,
                    total ->
                            LOG.warn("passing over records that are too old for {} ({} so far)", target.name(), total));
        } else if (record.topic().equals(topics.history())) {
            transcoder.parseOrSkip(record, OutputParser::closedStep).ifPresent(step -> export.samples.add(step, place));
        } else if (record.topic().equals(topics.forecasts())) {
            transcoder
                    .parseOrSkip(record, OutputParser::forecast)
                    .ifPresent(forecast -> export.samples.add(forecast, place));
        } else {
            transcoder
                    .parseOrSkip(record, OutputParser::forecast)
                    .ifPresent(outlook -> export.samples.addOutlook(outlook, place));
        }
    }

    /** Goes back in each partition that it is given, to the first record that has samples still to come. */
    private final class Handover implements ConsumerRebalanceListener {
        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
            // Each is read from its committed offset if Kafka does not answer below.
            partitions.forEach(
                    partition -> byPartition.put(partition, new PartitionExport(new DueSamples(settings), null)));
            consumer.committed(Set.copyOf(partitions)).forEach((partition, committed) -> {
                if (committed != null) {
                    PartitionExport export = new PartitionExport(new DueSamples(settings), committed);
                    byPartition.put(partition, export);
                    consumer.seek(partition, export.firstOffset());
                }
            });
        }

        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
            partitions.forEach(byPartition::remove);
            partitions.forEach(uncommitted::remove);
        }
    }
}
