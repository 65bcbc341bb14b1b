package io.totostreams.streams.internal.upgrade;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.incident.SignalMapper;
import io.totostreams.pipeline.internal.legacy.alert.FormerAlerts;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Offsets;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One instance's attempt at an {@link AlertMigration}, from the first partition that is not copied yet. */
final class ChangelogCopy {
    private static final Logger LOG = LoggerFactory.getLogger(ChangelogCopy.class);

    /** Each commit repeats the progress, which tells other instances that this one is at work. */
    private static final Duration BETWEEN_COMMITS = Duration.ofSeconds(2);

    private final AlertMigration migration;
    private final Cluster cluster;
    private final Topics topics;
    private final Producer<byte[], byte[]> producer;
    private String progress;
    private long committedMillis;

    /** Null until a series' name has failed to tell its group. */
    private @Nullable Map<JobSeries, String> storedGroups;

    ChangelogCopy(AlertMigration migration, Producer<byte[], byte[]> producer, String progress) {
        this.migration = migration;
        this.cluster = migration.cluster();
        this.topics = migration.settings().topics();
        this.producer = producer;
        this.progress = progress;
        this.committedMillis = cluster.clock().millis();
    }

    void run() {
        if (progress.equals(AlertMigration.DONE)) {
            return;
        }
        producer.beginTransaction();
        List<TopicPartition> old = migration.partitions("series-changelog");
        for (int next = Integer.parseInt(progress); next < old.size(); next++) {
            LOG.info("moving the alerts of an earlier release: part {} of {}", next + 1, old.size());
            FormerAlerts alerts = new FormerAlerts(
                    migration.settings()::job,
                    this::storedGroupOf,
                    (group, key, value) ->
                            send(topics.groupChangelog(), Cluster.partitionOf(group, topics.partitions()), key, value));
            read(
                    List.of(new TopicPartition(old.get(0).topic(), next)),
                    record -> alerts.take(record.key(), record.value()));
            alerts.finish();
            commit(Integer.toString(next + 1));
        }
        incidents()
                .scan(
                        new byte[0],
                        new byte[] {-1},
                        entry -> send(topics.incidentChangelog(), 0, entry.key(), entry.value()));
        commit(AlertMigration.DONE);
    }

    /** As they were stored, with the signals that had not been read yet. */
    private MemoryStore incidents() {
        MemoryStore store = new MemoryStore();
        read(migration.partitions("incidents-changelog"), record -> store.put(record.key(), record.value()));
        IncidentStage stage = new IncidentStage(store, new IncidentOutput() {}, 0);
        List<TopicPartition> signals = migration.partitions("signals-repartition");
        Map<TopicPartition, Long> taken =
                signals.isEmpty() ? Map.of() : new Offsets(cluster).committed(topics.applicationId() + "-alerts");
        read(signals, record -> {
            if (record.offset() >= taken.getOrDefault(signals.get(0), 0L)) {
                stage.take(SignalMapper.fromBytes(record.value()), 0);
            }
        });
        firstReleasesAlerts().forEach(new IncidentStore(store)::putOpenAlert);
        return store;
    }

    /** Those that are open. They are in no incident, and would fire again unless the incidents knew of them. */
    private Map<AlertKey, AlertRecord> firstReleasesAlerts() {
        Map<AlertKey, AlertRecord> open = new HashMap<>();
        read(
                migration.listed(topics.alerts()),
                record -> cluster.transcoder()
                        .parseOrSkip(record, OutputParser::alert)
                        .ifPresent(alert -> open.compute(
                                AlertKey.of(alert),
                                (key, before) -> alert.firing() && alert.incident() == null ? alert : null)));
        return open;
    }

    private @Nullable String storedGroupOf(JobSeries series) {
        if (storedGroups == null) {
            Map<JobSeries, String> found = new HashMap<>();
            read(
                    cluster.topics().partitions(topics.groupChangelog()),
                    record -> GroupStore.readHeader(
                            record.key(),
                            record.value(),
                            (group, id) -> found.put(new JobSeries(Job.nameIn(group), id.key()), group)));
            storedGroups = found;
        }
        return storedGroups.get(series);
    }

    private void read(List<TopicPartition> partitions, TopicReader.Handler handler) {
        TopicReader.readAll(cluster, partitions, record -> {
            handler.accept(record);
            commitIfDue();
        });
    }

    /** A record that fails makes the commit fail. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void send(String topic, int partition, byte[] key, byte @Nullable [] value) {
        producer.send(new ProducerRecord<>(topic, partition, key, value));
        commitIfDue();
    }

    private void commitIfDue() {
        if (cluster.clock().millis() - committedMillis > BETWEEN_COMMITS.toMillis()) {
            commit(progress);
            Interrupts.check();
        }
    }

    /** The next transaction costs the broker nothing until it has a record. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void commit(String reached) {
        producer.send(migration.progress(reached));
        producer.commitTransaction();
        producer.beginTransaction();
        progress = reached;
        committedMillis = cluster.clock().millis();
    }
}
