package io.totostreams.streams.internal.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.streams.internal.avro.RecordType;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Readies a cluster before any record is read: creates topics, and refuses settings that the state forbids. */
public final class Provisioning {
    private static final Duration HISTORY_RETENTION = Duration.ofDays(30);

    private Provisioning() {}

    public static void prepare(Cluster cluster, Settings settings) {
        Topics topics = settings.topics();
        int existing = cluster.topics().partitions(topics.byGroup()).size();
        if (existing > 0 && existing != topics.partitions()) {
            throw new BadInputException("the setting partitions is " + topics.partitions() + ", but it was fixed at "
                    + existing + " on first start; set it back, or start afresh under another kafka.application.id");
        }
        cluster.transcoder().prepare(topics.forecasts(), RecordType.FORECAST);
        cluster.transcoder().prepare(topics.history(), RecordType.CLOSED_STEP);
        for (String topic : topics.namedInputs()) {
            cluster.topics().createIfMissing(topic, topics.partitions(), Map.of());
        }
        cluster.topics().createIfMissing(topics.forecasts(), topics.partitions(), Map.of());
        if (settings.wantsOutlooks()) {
            cluster.transcoder().prepare(topics.outlooks(), RecordType.FORECAST);
            cluster.topics().createIfMissing(topics.outlooks(), topics.partitions(), Map.of());
        }
        Map<String, String> longLived = Map.of("retention.ms", Long.toString(HISTORY_RETENTION.toMillis()));
        cluster.topics().createIfMissing(topics.history(), topics.partitions(), longLived);
        if (settings.alerts().enabled()) {
            cluster.transcoder().prepare(topics.alerts(), RecordType.ALERT);
            cluster.topics().createIfMissing(topics.alerts(), 1, longLived);
            cluster.transcoder().prepare(topics.incidents(), RecordType.INCIDENT);
            cluster.topics().createIfMissing(topics.incidents(), 1, longLived);
            checkMatching(cluster, topics.forecasts(), topics.history());
        }
        cluster.topics().createIfMissing(topics.rejected(), 1, Map.of());
        topics.covariates().forEach(topic -> cluster.topics().createCompacted(topic, 1));
        cluster.topics().createCompacted(topics.layout(), 1);
        checkLayouts(cluster, topics.layout(), settings.jobs());
    }

    /** The jobs that have ever run under this application id. */
    public static Set<String> knownJobs(Cluster cluster, Topics topics) {
        return storedLayouts(cluster, topics.layout()).keySet();
    }

    /** A series' steps and forecasts meet only if they are in partitions of the same number. */
    private static void checkMatching(Cluster cluster, String one, String other) {
        int ones = cluster.topics().partitions(one).size();
        int others = cluster.topics().partitions(other).size();
        if (ones > 0 && others > 0 && ones != others) {
            throw new BadInputException("alerts need " + one + " and " + other
                    + " to have as many partitions as each other, but they have " + ones + " and " + others);
        }
    }

    /** Stored steps and groups mean something only under the settings that made them. */
    private static void checkLayouts(Cluster cluster, String topic, List<Job> jobs) {
        Map<String, String> stored = storedLayouts(cluster, topic);
        for (Job job : jobs) {
            String before = stored.get(job.name());
            if (before != null && !before.equals(layout(job))) {
                throw new BadInputException("the job '" + job.name() + "' has state built with {" + before
                        + "}, but is now set to {" + layout(job) + "}; set it back, or rename the job to start afresh");
            }
        }
        try (Producer<byte[], byte[]> producer = cluster.producer()) {
            Sender sender = new Sender(producer);
            jobs.stream()
                    .filter(job -> !stored.containsKey(job.name()))
                    .forEach(job -> sender.send(new ProducerRecord<>(
                            topic, job.name().getBytes(UTF_8), layout(job).getBytes(UTF_8))));
            sender.flush();
        }
    }

    private static Map<String, String> storedLayouts(Cluster cluster, String topic) {
        Map<String, String> layouts = new HashMap<>();
        TopicReader.readAll(
                cluster,
                cluster.topics().partitions(topic),
                record -> layouts.compute(
                        new String(record.key(), UTF_8),
                        (job, old) -> record.value() == null ? null : new String(record.value(), UTF_8)));
        return layouts;
    }

    /** This text is a stored format. */
    static String layout(Job job) {
        List<String> groupBy = job.selection().groupBy();
        return "groupBy: " + (groupBy == null ? "null" : new TreeSet<>(groupBy))
                + ", interval: " + Objects.toString(job.steps().interval())
                + ", timeZone: " + job.steps().timeZone().normalized()
                + ", aggregation: " + job.steps().aggregation().name().toLowerCase(Locale.ROOT);
    }
}
