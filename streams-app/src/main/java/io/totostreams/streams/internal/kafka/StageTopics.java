package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.settings.Topics;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The topics whose offsets one Kafka Streams application keeps.
 *
 * @param isSource tells those that it reads, its repartition topics included
 * @param changelogs the first is that of its main store
 */
public record StageTopics(Predicate<String> isSource, List<String> changelogs) {
    public static StageTopics ofForecasts(Topics topics) {
        return new StageTopics(
                topics.inputPattern().asMatchPredicate().or(topics.byGroup()::equals),
                List.of(topics.groupChangelog()));
    }

    public static StageTopics ofAlerts(Topics topics) {
        return new StageTopics(
                Set.of(topics.forecasts(), topics.history(), topics.signals())::contains,
                List.of(topics.alertChangelog(), topics.incidentChangelog()));
    }
}
