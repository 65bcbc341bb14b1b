package io.totostreams.streams.internal.delivery;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.settings.Alerting;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Urls;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.ConsumerLoop;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.Threads;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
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
 * Carries the alerts topic to one Alertmanager, on a thread of its own. A consumer group picks the instance that does
 * it. That one reads the whole topic to learn what is open, and the group's offset says what has been delivered.
 */
public final class AlertmanagerSender {
    private static final Logger LOG = LoggerFactory.getLogger(AlertmanagerSender.class);
    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration LONGEST_BETWEEN_POLLS = Duration.ofSeconds(2);
    private static final Duration FIRST_RETRY = Duration.ofSeconds(1);
    private static final Duration LONGEST_RETRY = Duration.ofSeconds(15);
    private static final int ALERTS_PER_POST = 256;

    /** One partition of the topic. {@code delivered} is the offset before which all is delivered, or -1 if unknown. */
    private static final class PartitionProgress {
        final DeliveryState state;
        long delivered = -1;

        PartitionProgress(Alerting settings) {
            state = new DeliveryState(settings.resend(), settings.notices());
        }
    }

    private final Settings settings;
    private final Alertmanager target;
    private final PostedAlerts format;
    private final Transcoder transcoder;
    private final Consumer<byte[], byte[]> consumer;
    private final Map<TopicPartition, PartitionProgress> byPartition = new HashMap<>();

    private final Counter sent;
    private final Counter failures;
    private final AtomicLong owed = new AtomicLong();

    private Duration retry = Duration.ZERO;
    private Instant nextTry = Instant.EPOCH;

    /** {@code page} is what alerts link to. */
    public AlertmanagerSender(Cluster cluster, Settings settings, URI alertmanager, URI page, MeterRegistry registry) {
        this(cluster::consumer, cluster.transcoder(), settings, alertmanager, page, registry);
    }

    /** {@code consumers} gives a consumer in the group that it is told. */
    AlertmanagerSender(
            Function<String, Consumer<byte[], byte[]>> consumers,
            Transcoder transcoder,
            Settings settings,
            URI alertmanager,
            URI page,
            MeterRegistry registry) {
        this.settings = settings;
        this.transcoder = transcoder;
        this.target = new Alertmanager(alertmanager, settings.alerts().headers());
        this.format = new PostedAlerts(settings::job, page);
        this.consumer = consumers.apply(settings.topics().alertmanagerGroups()
                + Integer.toHexString(target.name().hashCode()));
        this.sent = registry.counter("toto.alertmanager.sent", "url", target.name());
        this.failures = registry.counter("toto.alertmanager.failures", "url", target.name());
        Gauge.builder("toto.alertmanager.owed", owed::get)
                .tag("url", target.name())
                .register(registry);
    }

    public ConsumerLoop start(Threads threads) {
        consumer.subscribe(List.of(settings.topics().alerts()), new Handover());
        return new ConsumerLoop(threads, "alertmanager", consumer, this::turn);
    }

    private void turn() throws InterruptedException {
        try {
            consumer.poll(POLL).forEach(this::read);
            // Before the posts, each of which may wait for its deadline.
            owed.set(byPartition.values().stream()
                    .mapToLong(progress -> progress.state.owed().count())
                    .sum());
            for (Map.Entry<TopicPartition, PartitionProgress> entry : byPartition.entrySet()) {
                // Until the end, an alert that seems open may have been resolved long ago.
                if (consumer.currentLag(entry.getKey()).orElse(1) == 0) {
                    deliver(entry.getValue().state);
                    commit(entry.getKey(), entry.getValue());
                }
            }
        } catch (InterruptException e) {
            throw e;
        } catch (KafkaException e) {
            LOG.warn("cannot read {} for now: {}", settings.topics().alerts(), Failures.rootMessage(e));
            Thread.sleep(LONGEST_RETRY.toMillis());
        }
    }

    private void read(ConsumerRecord<byte[], byte[]> record) {
        PartitionProgress progress = byPartition.get(new TopicPartition(record.topic(), record.partition()));
        if (progress == null || record.value() == null) {
            return;
        }
        Instant written = Instant.ofEpochMilli(record.timestamp());
        // An Alertmanager that is new to us hears of what is open, but not of alerts that are long over.
        boolean delivered = progress.delivered < 0
                ? written.plus(settings.alerts().maxAge()).isBefore(Instant.now())
                : record.offset() < progress.delivered;
        transcoder
                .parseOrSkip(record, OutputParser::alert)
                .ifPresent(alert -> progress.state.add(alert, record.offset(), written, delivered));
    }

    private void deliver(DeliveryState state) throws InterruptedException {
        Instant end = Instant.now().plus(LONGEST_BETWEEN_POLLS);
        while (!Instant.now().isBefore(nextTry) && Instant.now().isBefore(end)) {
            Instant now = Instant.now();
            List<DeliveryState.Post> posts = state.due(now, ALERTS_PER_POST);
            if (posts.isEmpty() || !tryPost(posts)) {
                return;
            }
            state.sent(posts, now);
            if (posts.size() < ALERTS_PER_POST) {
                return;
            }
        }
    }

    private boolean tryPost(List<DeliveryState.Post> posts) throws InterruptedException {
        try {
            target.post(posts.stream().map(format::json).toList());
        } catch (IOException e) {
            failures.increment();
            if (retry.isZero()) {
                LOG.warn("alerts will wait for Alertmanager at {}: {}", target.name(), Urls.cause(e));
            }
            retry = retry.isZero() ? FIRST_RETRY : Collections.min(List.of(retry.multipliedBy(2), LONGEST_RETRY));
            nextTry = Instant.now().plus(retry);
            return false;
        }
        if (!retry.isZero()) {
            LOG.info("Alertmanager at {} answers again", target.name());
        }
        retry = Duration.ZERO;
        sent.increment(posts.size());
        return true;
    }

    private void commit(TopicPartition partition, PartitionProgress progress) {
        long offset = progress.state.owed().min().orElseGet(() -> consumer.position(partition));
        if (offset > progress.delivered) {
            consumer.commitSync(Map.of(partition, new OffsetAndMetadata(offset)));
            progress.delivered = offset;
        }
    }

    /** Starts each partition that it is given from the beginning. */
    private final class Handover implements ConsumerRebalanceListener {
        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
            if (partitions.isEmpty()) {
                return;
            }
            consumer.seekToBeginning(partitions);
            partitions.forEach(partition -> byPartition.put(partition, new PartitionProgress(settings.alerts())));
            consumer.committed(Set.copyOf(partitions)).forEach((partition, committed) -> {
                if (committed != null) {
                    Objects.requireNonNull(byPartition.get(partition)).delivered = committed.offset();
                }
            });
        }

        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
            partitions.forEach(byPartition::remove);
        }
    }
}
