package io.totostreams.streams.internal.alertmanager;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.config.Alerting;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.ConsumerLoop;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.Threads;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries the alerts topic to one Alertmanager, on a thread of its own. A group's offset says what has been delivered.
 *
 * <p>The instance that has the incidents does it, since those know what is open after the topic has forgotten. It goes
 * on until another has signed that offset, so that no alert lapses in a rebalance or while Kafka is away.
 */
public final class AlertmanagerSender {
    private static final Logger LOG = LoggerFactory.getLogger(AlertmanagerSender.class);
    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration LONGEST_BETWEEN_POLLS = Duration.ofSeconds(2);
    private static final Duration FIRST_RETRY = Duration.ofSeconds(1);
    private static final Duration LONGEST_RETRY = Duration.ofSeconds(15);
    private static final int ALERTS_PER_POST = 256;
    private static final Duration ASKING = Duration.ofSeconds(1);

    /** The broker drops an offset that nobody has committed for a week. */
    private static final Duration BETWEEN_COMMITS = Duration.ofHours(1);

    /** One partition of the topic. {@code delivered} is the offset before which all is delivered, or -1 if unknown. */
    private static final class PartitionProgress {
        final DeliveryState state;
        long delivered = -1;
        Instant committed = Instant.EPOCH;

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

    private final InstantSource clock;
    private final String signature = UUID.randomUUID().toString();
    private final Supplier<Optional<IncidentStore>> incidents;

    /** The incidents that the open alerts were last held against. */
    private @Nullable IncidentStore checkedAgainst;

    private volatile boolean wanted;
    private Duration retry = Duration.ZERO;
    private Instant nextTry = Instant.EPOCH;

    /**
     * What a sender needs of its instance.
     *
     * @param consumers gives a consumer in the group that it is told
     * @param page what alerts link to, if anything
     */
    public record Instance(
            Function<String, Consumer<byte[], byte[]>> consumers,
            Transcoder transcoder,
            Supplier<Optional<IncidentStore>> incidents,
            @Nullable URI page,
            InstantSource clock) {}

    public AlertmanagerSender(Instance instance, Settings settings, URI alertmanager, MeterRegistry registry) {
        this.clock = instance.clock();
        this.incidents = instance.incidents();
        this.settings = settings;
        this.transcoder = instance.transcoder();
        this.target = new Alertmanager(alertmanager, settings.alerts().headers());
        this.format = new PostedAlerts(settings::job, instance.page());
        this.consumer = instance.consumers()
                .apply(settings.topics().alertmanagerGroups()
                        + Integer.toHexString(target.name().hashCode()));
        this.sent = registry.counter("toto.alertmanager.sent", "url", target.name());
        this.failures = registry.counter("toto.alertmanager.failures", "url", target.name());
        Gauge.builder("toto.alertmanager.owed", owed::get)
                .tag("url", target.name())
                .register(registry);
    }

    public ConsumerLoop start(Threads threads) {

        return new ConsumerLoop(threads, "alertmanager", consumer, this::turn);
    }

    /** Has it post without waiting for the incidents, which an upgrade keeps from starting. */
    public void takeOver() {
        wanted = true;
    }

    void turn() throws InterruptedException {
        try {
            IncidentStore here = incidents.get().orElse(null);
            if (byPartition.isEmpty() && (here != null || wanted)) {
                readFromTheStart();
            } else if (here == null && isTakenOver()) {
                byPartition.clear();
                checkedAgainst = null;
            }
            if (byPartition.isEmpty()) {
                owed.set(0);
                Thread.sleep(POLL.toMillis());
            } else {
                carry(here);
            }
        } catch (InvalidStateStoreException e) {
            LOG.debug("the incidents have just left", e);
        } catch (InterruptException e) {
            throw e;
        } catch (KafkaException e) {
            LOG.warn("cannot read {} for now: {}", settings.topics().alerts(), Failures.rootMessage(e));
            Thread.sleep(LONGEST_RETRY.toMillis());
        }
    }

    private void readFromTheStart() {
        List<TopicPartition> partitions = consumer
                .partitionsFor(settings.topics().alerts())
                .stream()
                .map(found -> new TopicPartition(found.topic(), found.partition()))
                .toList();
        Map<TopicPartition, OffsetAndMetadata> committed = consumer.committed(Set.copyOf(partitions));
        consumer.assign(partitions);
        consumer.seekToBeginning(partitions);
        for (TopicPartition partition : partitions) {
            PartitionProgress progress = new PartitionProgress(settings.alerts());
            progress.delivered = Optional.ofNullable(committed.get(partition))
                    .map(OffsetAndMetadata::offset)
                    .orElse(-1L);
            byPartition.put(partition, progress);
        }
        wanted = false;
    }

    private boolean isTakenOver() {
        Set<TopicPartition> signed = byPartition.entrySet().stream()
                .filter(entry -> entry.getValue().committed.isAfter(Instant.EPOCH))
                .map(Map.Entry::getKey)
                .collect(Collectors.toSet());
        try {
            return !signed.isEmpty()
                    && consumer.committed(signed, ASKING).values().stream()
                            .anyMatch(offset ->
                                    offset != null && !offset.metadata().equals(signature));
        } catch (TimeoutException e) {
            return false;
        }
    }

    private void carry(@Nullable IncidentStore here) throws InterruptedException {
        consumer.poll(POLL).forEach(this::read);
        // Until the end, an alert that seems open may have been resolved long ago.
        boolean isCaughtUp = byPartition.keySet().stream()
                .allMatch(partition -> consumer.currentLag(partition).orElse(1) == 0);
        if (isCaughtUp && here != null && !here.equals(checkedAgainst)) {
            holdAgainst(here);
        }
        // Before the posts, each of which may wait for its deadline.
        owed.set(byPartition.values().stream()
                .mapToLong(progress -> progress.state.owed().count())
                .sum());
        for (Map.Entry<TopicPartition, PartitionProgress> entry : byPartition.entrySet()) {
            if (isCaughtUp) {
                deliver(entry.getValue().state);
                commit(entry.getKey(), entry.getValue());
            }
        }
    }

    private void holdAgainst(IncidentStore store) {
        Map<Integer, List<AlertRecord>> open = store.openAlerts().stream()
                .collect(Collectors.groupingBy(
                        alert -> Cluster.partitionOf(alert.subject().series(), byPartition.size())));
        byPartition.forEach((partition, progress) -> {
            progress.state.correct(
                    open.getOrDefault(partition.partition(), List.of()), consumer.position(partition), clock.instant());
            progress.committed = Instant.EPOCH;
        });
        checkedAgainst = store;
    }

    private void read(ConsumerRecord<byte[], byte[]> record) {
        PartitionProgress progress = byPartition.get(new TopicPartition(record.topic(), record.partition()));
        if (progress == null || record.value() == null) {
            return;
        }
        Instant written = Instant.ofEpochMilli(record.timestamp());
        // An Alertmanager that is new to us hears of what is open, but not of alerts that are long over.
        boolean delivered = progress.delivered < 0
                ? written.plus(settings.alerts().maxAge()).isBefore(clock.instant())
                : record.offset() < progress.delivered;
        transcoder
                .parseOrSkip(record, OutputParser::alert)
                .ifPresent(alert -> progress.state.add(alert, record.offset(), written, delivered));
    }

    private void deliver(DeliveryState state) throws InterruptedException {
        Instant end = clock.instant().plus(LONGEST_BETWEEN_POLLS);
        while (!clock.instant().isBefore(nextTry) && clock.instant().isBefore(end)) {
            Instant now = clock.instant();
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
            nextTry = clock.instant().plus(retry);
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
        if (offset > progress.delivered
                || progress.committed.plus(BETWEEN_COMMITS).isBefore(clock.instant())) {
            try {
                consumer.commitSync(Map.of(partition, new OffsetAndMetadata(offset, signature)), ASKING);
                progress.delivered = offset;
                progress.committed = clock.instant();
            } catch (TimeoutException | CommitFailedException e) {
                LOG.debug("cannot say for now what has been delivered", e);
            }
        }
    }
}
