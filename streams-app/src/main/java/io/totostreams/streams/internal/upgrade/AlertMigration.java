package io.totostreams.streams.internal.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.incident.SignalMapper;
import io.totostreams.pipeline.internal.legacy.alert.FormerAlerts;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.Offsets;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.kafka.Sender;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApplicationRecoverableException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves the alerts of the first two releases, which ran them as a second application, into this one's changelogs. It
 * only reads the old topics. No task runs until it is done, so a partition that was half copied can be copied again.
 */
public record AlertMigration(Cluster cluster, Settings settings) {
    private static final Logger LOG = LoggerFactory.getLogger(AlertMigration.class);

    /** In the layout topic: how many of the old partitions have been copied, or {@link #DONE}. */
    private static final String PROGRESS = "upgrade/alerts";

    private static final String DONE = "done";
    private static final Duration LOOK = Duration.ofMillis(500);

    /** Another instance that has written nothing for this long has stopped copying. */
    private static final Duration STANDSTILL = Duration.ofSeconds(15);

    /** Well inside a transaction's minute. */
    private static final int BYTES_PER_TRANSACTION = 8 << 20;

    /**
     * Throws while an instance of an earlier release runs, since that would go on changing the old alerts.
     *
     * @param session how long one that was killed stays in its group
     */
    public void requireEarlierReleasesStopped(Duration session) {
        String application = topics().applicationId();
        Instant deadline = cluster.clock().instant().plus(session).plusSeconds(5);
        // In this order, since an instance of this release says that it is done before it joins.
        for (int look = 0; cluster.hasMembers(application) && !isDone(); look++) {
            if (cluster.clock().instant().isAfter(deadline)) {
                throw new BadInputException("an instance of an earlier release is running as " + application
                        + "; stop all of those, and then start this one. Nothing has been changed.");
            }
            if (look == 0) {
                LOG.info("waiting for the instances of an earlier release to stop");
            }
            Interrupts.sleep(LOOK);
        }
    }

    /** {@code beforeCopying} runs if there is anything to copy, which may take minutes. */
    public void run(Runnable beforeCopying) {
        if (isDone()) {
            return;
        }
        if (partitions("series-changelog").isEmpty()) {
            try (Producer<byte[], byte[]> producer = cluster.producer()) {
                Sender sender = new Sender(producer);
                sender.send(progress(DONE));
                sender.flush();
            }
            return;
        }
        beforeCopying.run();
        while (!isDone()) {
            try (Producer<byte[], byte[]> producer =
                    cluster.producer(Map.of("transactional.id", topics().applicationId() + "-upgrade"))) {
                producer.initTransactions();
                copy(new Transactions(producer));
            } catch (KafkaException e) {
                if (Failures.causes(e).noneMatch(cause -> cause instanceof ApplicationRecoverableException)) {
                    throw e;
                }
                awaitOtherInstance();
            }
        }
    }

    /** The progress is read again here, since only now is every other instance fenced off. */
    private void copy(Transactions out) {
        String progress = progress();
        if (progress.equals(DONE)) {
            return;
        }
        List<TopicPartition> old = partitions("series-changelog");
        for (int next = Integer.parseInt(progress); next < old.size(); next++) {
            LOG.info("moving the alerts of an earlier release: part {} of {}", next + 1, old.size());
            FormerAlerts alerts = new FormerAlerts(
                    settings::job,
                    (group, key, value) -> out.send(new ProducerRecord<>(
                            topics().groupChangelog(), Cluster.partitionOf(group, topics().partitions()), key, value)));
            TopicReader.readAll(
                    cluster,
                    List.of(new TopicPartition(old.get(0).topic(), next)),
                    record -> alerts.take(record.key(), record.value()));
            alerts.finish();
            out.commit(progress(Integer.toString(next + 1)));
        }
        incidents()
                .scan(
                        new byte[0],
                        new byte[] {-1},
                        entry -> out.send(
                                new ProducerRecord<>(topics().incidentChangelog(), 0, entry.key(), entry.value())));
        out.commit(progress(DONE));
    }

    /** As they were stored, with the signals that had not been read yet. */
    private MemoryStore incidents() {
        MemoryStore store = new MemoryStore();
        TopicReader.readAll(
                cluster, partitions("incidents-changelog"), record -> store.put(record.key(), record.value()));
        IncidentStage stage = new IncidentStage(store, new IncidentOutput() {}, 0);
        List<TopicPartition> signals = partitions("signals-repartition");
        Map<TopicPartition, Long> read =
                signals.isEmpty() ? Map.of() : new Offsets(cluster).committed(topics().applicationId() + "-alerts");
        TopicReader.readAll(cluster, signals, record -> {
            if (record.offset() >= read.getOrDefault(signals.get(0), 0L)) {
                stage.take(SignalMapper.fromBytes(record.value()), 0);
            }
        });
        firstReleasesAlerts().forEach(new IncidentStore(store)::putOpenAlert);
        return store;
    }

    /** Those that are open. They are in no incident, and would fire again unless the incidents knew of them. */
    private Map<AlertKey, AlertRecord> firstReleasesAlerts() {
        Map<AlertKey, AlertRecord> open = new HashMap<>();
        TopicReader.readAll(
                cluster,
                listed(topics().alerts()),
                record -> cluster.transcoder()
                        .parseOrSkip(record, OutputParser::alert)
                        .ifPresent(alert -> open.compute(
                                AlertKey.of(alert),
                                (key, before) -> alert.firing() && alert.incident() == null ? alert : null)));
        return open;
    }

    private void awaitOtherInstance() {
        LOG.info("another instance is moving the alerts");
        List<TopicPartition> written = cluster.topics().partitions(topics().groupChangelog());
        Map<TopicPartition, Long> ends = Map.of();
        Instant moved = cluster.clock().instant();
        while (!isDone() && cluster.clock().instant().isBefore(moved.plus(STANDSTILL))) {
            Interrupts.sleep(LOOK);
            Map<TopicPartition, Long> before = ends;
            ends = new Offsets(cluster).ends(written);
            moved = ends.equals(before) ? moved : cluster.clock().instant();
        }
    }

    /** The offsets tell if the layout topic has been lost. Copying again would then bring old alerts back. */
    private boolean isDone() {
        return progress().equals(DONE)
                || new Offsets(cluster)
                        .committed(topics().applicationId())
                        .containsKey(new TopicPartition(topics().signals(), 0));
    }

    private String progress() {
        return Provisioning.storedLayouts(cluster, topics().layout()).getOrDefault(PROGRESS, "0");
    }

    private ProducerRecord<byte[], byte[]> progress(String value) {
        return new ProducerRecord<>(topics().layout(), PROGRESS.getBytes(UTF_8), value.getBytes(UTF_8));
    }

    /** Of one of the old application's topics. */
    private List<TopicPartition> partitions(String suffix) {
        return listed(topics().applicationId() + "-alerts-" + suffix);
    }

    /** Asking for a topic that we have no ACL for would be refused, even if there is none. */
    private List<TopicPartition> listed(String topic) {
        return cluster.topics().names().contains(topic) ? cluster.topics().partitions(topic) : List.of();
    }

    private Topics topics() {
        return settings.topics();
    }

    /** Sends in transactions of a bounded size. */
    private static final class Transactions {
        private final Producer<byte[], byte[]> producer;
        private long bytes;

        Transactions(Producer<byte[], byte[]> producer) {
            this.producer = producer;
        }

        /** A record that fails makes the commit fail. */
        @SuppressWarnings("FutureReturnValueIgnored")
        void send(ProducerRecord<byte[], byte[]> record) {
            Interrupts.check();
            if (bytes > BYTES_PER_TRANSACTION) {
                commit();
            }
            if (bytes == 0) {
                producer.beginTransaction();
            }
            producer.send(record);
            bytes += record.key().length + (record.value() == null ? 0 : record.value().length);
        }

        void commit(ProducerRecord<byte[], byte[]> last) {
            send(last);
            commit();
        }

        private void commit() {
            producer.commitTransaction();
            bytes = 0;
        }
    }
}
