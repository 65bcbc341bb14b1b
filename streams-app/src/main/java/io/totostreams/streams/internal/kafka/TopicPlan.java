package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.StreamsConfig;

/** A topic that a configuration needs, and how it must be made. */
public record TopicPlan(String name, int partitions, Map<String, String> config, Owner owner) {
    private static final Map<String, String> LONG_LIVED =
            Map.of("retention.ms", Long.toString(Duration.ofDays(30).toMillis()));
    private static final Map<String, String> COMPACTED = Map.of("cleanup.policy", "compact");

    /** Kafka Streams deletes its records once they have been read, and nothing may do so before. */
    private static final Map<String, String> REPARTITION = Map.of("retention.ms", "-1");

    private static final String SEGMENT_BYTES = "52428800";

    /** Whose topic it is. */
    public enum Owner {
        /** It is made if it is missing at the start, and never again. */
        USER,
        SERVICE,
        KAFKA_STREAMS
    }

    public static List<TopicPlan> allFor(Settings settings) {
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
        plans.add(new TopicPlan(topics.forecasts(), partitions, Map.of(), Owner.SERVICE));
        plans.add(new TopicPlan(topics.history(), partitions, LONG_LIVED, Owner.SERVICE));
        if (settings.wantsOutlooks()) {
            plans.add(new TopicPlan(topics.outlooks(), partitions, Map.of(), Owner.SERVICE));
        }
        if (settings.wantsTotals()) {
            plans.add(new TopicPlan(topics.totals(), partitions, Map.of(), Owner.SERVICE));
        }
        plans.add(new TopicPlan(topics.rejected(), 1, Map.of(), Owner.SERVICE));
        plans.add(new TopicPlan(topics.models(), 2, COMPACTED, Owner.SERVICE));
        plans.add(new TopicPlan(topics.layout(), 1, COMPACTED, Owner.SERVICE));
        plans.add(internal(topics.byGroup(), partitions, REPARTITION, settings));
        plans.add(internal(topics.groupChangelog(), partitions, COMPACTED, settings));
        plans.add(internal(topics.signals(), 1, REPARTITION, settings));
        plans.add(internal(topics.incidentChangelog(), 1, COMPACTED, settings));
        if (settings.alerts().enabled()) {
            plans.add(new TopicPlan(topics.alerts(), 1, LONG_LIVED, Owner.SERVICE));
            plans.add(new TopicPlan(topics.incidents(), 1, LONG_LIVED, Owner.SERVICE));
        }
        return plans;
    }

    /** As in Kafka Streams, the user's {@code topic.*} settings outrank ours. */
    private static TopicPlan internal(String name, int partitions, Map<String, String> ours, Settings settings) {
        Map<String, String> config = new HashMap<>(ours);
        settings.kafka().forEach((key, value) -> {
            if (key.startsWith(StreamsConfig.TOPIC_PREFIX)) {
                config.put(key.substring(StreamsConfig.TOPIC_PREFIX.length()), value);
            }
        });
        return new TopicPlan(name, partitions, config, Owner.KAFKA_STREAMS);
    }

    /** Small segments free the disk of a re-keyed topic sooner. Some managed clusters refuse to have them set. */
    Map<String, String> preferredConfig() {
        Map<String, String> preferred = new HashMap<>(config);
        if (isRepartition()) {
            preferred.putIfAbsent("segment.bytes", SEGMENT_BYTES);
        }
        return preferred;
    }

    boolean isInternal() {
        return owner == Owner.KAFKA_STREAMS;
    }

    boolean isRepartition() {
        return isInternal() && name.endsWith("-repartition");
    }
}
