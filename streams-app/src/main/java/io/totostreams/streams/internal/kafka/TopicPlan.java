package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A topic that a configuration needs, and how it must be made. */
public record TopicPlan(String name, int partitions, Map<String, String> config, Owner owner) {
    private static final Map<String, String> LONG_LIVED =
            Map.of("retention.ms", Long.toString(Duration.ofDays(30).toMillis()));
    private static final Map<String, String> COMPACTED = Map.of("cleanup.policy", "compact");

    /** As Kafka Streams makes it. Records are deleted once they have been read, and never before. */
    private static final Map<String, String> REPARTITION = Map.of("retention.ms", "-1", "segment.bytes", "52428800");

    /** Whose topic it is. */
    public enum Owner {
        /** It is made if it is missing at the start, and never again. */
        USER,
        SERVICE,
        KAFKA_STREAMS
    }

    /** {@code resultPartitions} is for the topics that the alerts stage joins, which must all have as many. */
    public static List<TopicPlan> allFor(Settings settings, int resultPartitions) {
        Topics topics = settings.topics();
        int partitions = topics.partitions();
        List<TopicPlan> plans = new ArrayList<>();
        topics.namedInputs().stream()
                .filter(topic -> !topic.equals(topics.ingest()))
                .forEach(topic -> plans.add(new TopicPlan(topic, partitions, Map.of(), Owner.USER)));
        // With the receivers off, only backfill writes it.
        plans.add(new TopicPlan(
                topics.ingest(), partitions, Map.of(), settings.ingest().enabled() ? Owner.SERVICE : Owner.USER));
        topics.covariates()
                .forEach(topic -> plans.add(new TopicPlan(
                        topic, 1, COMPACTED, topic.startsWith(topics.prefix()) ? Owner.SERVICE : Owner.USER)));
        plans.add(new TopicPlan(topics.forecasts(), resultPartitions, Map.of(), Owner.SERVICE));
        plans.add(new TopicPlan(topics.history(), resultPartitions, LONG_LIVED, Owner.SERVICE));
        if (settings.wantsOutlooks()) {
            plans.add(new TopicPlan(topics.outlooks(), partitions, Map.of(), Owner.SERVICE));
        }
        if (settings.wantsTotals()) {
            plans.add(new TopicPlan(topics.totals(), partitions, Map.of(), Owner.SERVICE));
        }
        plans.add(new TopicPlan(topics.rejected(), 1, Map.of(), Owner.SERVICE));
        plans.add(new TopicPlan(topics.models(), 2, COMPACTED, Owner.SERVICE));
        plans.add(new TopicPlan(topics.layout(), 1, COMPACTED, Owner.SERVICE));
        plans.add(new TopicPlan(topics.byGroup(), partitions, REPARTITION, Owner.KAFKA_STREAMS));
        plans.add(new TopicPlan(topics.groupChangelog(), partitions, COMPACTED, Owner.KAFKA_STREAMS));
        if (settings.alerts().enabled()) {
            plans.add(new TopicPlan(topics.alerts(), 1, LONG_LIVED, Owner.SERVICE));
            plans.add(new TopicPlan(topics.incidents(), 1, LONG_LIVED, Owner.SERVICE));
            plans.add(new TopicPlan(topics.alertChangelog(), resultPartitions, COMPACTED, Owner.KAFKA_STREAMS));
            plans.add(new TopicPlan(topics.signals(), 1, REPARTITION, Owner.KAFKA_STREAMS));
            plans.add(new TopicPlan(topics.incidentChangelog(), 1, COMPACTED, Owner.KAFKA_STREAMS));
        }
        return plans;
    }

    boolean isInternal() {
        return owner == Owner.KAFKA_STREAMS;
    }

    boolean isRepartition() {
        return config.equals(REPARTITION);
    }
}
