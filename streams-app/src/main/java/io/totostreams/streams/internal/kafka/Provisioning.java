package io.totostreams.streams.internal.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.avro.RecordType;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Readies a cluster before any record is read: creates topics, and refuses settings that the state forbids. */
public final class Provisioning {

    /** It ends each stored layout. The first two releases take that for a change of settings, and refuse to start. */
    private static final String RELEASE = ", release: 3 or later";

    private Provisioning() {}

    /** Returns the topics that must be kept as they are now. */
    public static OwnTopics prepare(Cluster cluster, Settings settings) {
        Topics topics = settings.topics();
        cluster.transcoder().prepare(topics.forecasts(), RecordType.FORECAST);
        cluster.transcoder().prepare(topics.history(), RecordType.CLOSED_STEP);
        if (settings.wantsOutlooks()) {
            cluster.transcoder().prepare(topics.outlooks(), RecordType.FORECAST);
        }
        if (settings.wantsTotals()) {
            cluster.transcoder().prepare(topics.totals(), RecordType.FORECAST);
        }
        OwnTopics own = new OwnTopics(cluster, settings);
        own.prepare();
        for (String topic : topics.namedInputs()) {
            cluster.topics().createIfMissing(topic, topics.partitions(), Map.of());
        }
        if (settings.alerts().enabled()) {
            cluster.transcoder().prepare(topics.alerts(), RecordType.ALERT);
            cluster.transcoder().prepare(topics.incidents(), RecordType.INCIDENT);
        }
        topics.covariates().forEach(topic -> cluster.topics().createCompacted(topic, 1));
        cluster.topics().createCompacted(topics.layout(), 1);
        checkLayouts(cluster, topics.layout(), settings.jobs());
        return own;
    }

    /** The jobs that have run under this application id, and have not been forgotten. */
    public static Set<String> knownJobs(Cluster cluster, Topics topics) {
        // Keys with a slash are orders to forget, and an upgrade's progress.
        return storedLayouts(cluster, topics.layout()).keySet().stream()
                .filter(key -> !key.contains("/"))
                .collect(Collectors.toSet());
    }

    /** Stored steps and groups mean something only under the settings that made them. */
    private static void checkLayouts(Cluster cluster, String topic, List<Job> jobs) {
        Map<String, String> stored = storedLayouts(cluster, topic);
        for (Job job : jobs) {
            String before = stored.getOrDefault(job.name(), layout(job)).replace(RELEASE, "");
            if (!before.equals(layout(job))) {
                throw new BadInputException("the job '" + job.name() + "' has state built with {" + before
                        + "}, but is now set to {" + layout(job) + "}; set it back, or rename the job to start afresh");
            }
        }
        try (Producer<byte[], byte[]> producer = cluster.producer()) {
            Sender sender = new Sender(producer);
            jobs.stream()
                    .filter(job -> !stored.getOrDefault(job.name(), "").endsWith(RELEASE))
                    .forEach(job -> sender.send(new ProducerRecord<>(
                            topic, job.name().getBytes(UTF_8), (layout(job) + RELEASE).getBytes(UTF_8))));
            sender.flush();
        }
    }

    public static Map<String, String> storedLayouts(Cluster cluster, String topic) {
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
