package io.totostreams.streams.internal.kafka;

import io.totostreams.model.internal.io.Interrupts;
import io.totostreams.model.internal.io.Progress;
import io.totostreams.pipeline.internal.settings.Topics;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;

/** Waits until the service has taken in all that one of its input topics holds now. */
public record Uptake(Cluster cluster, Topics topics) {
    private static final Duration PERIOD = Duration.ofMillis(200);

    /** Longer than a rebalance leaves a group with no member. */
    private static final Duration ABSENCE = Duration.ofSeconds(3);

    /** Returns false, and early, if no instance is running. */
    public boolean await(String input) {
        try (GroupProgress progress = new GroupProgress(cluster, topics.applicationId())) {
            return await(input, topics.applicationId(), progress)
                    && await(topics.byGroup(), topics.applicationId(), progress);
        }
    }

    /** The same for the alerts stage, and all the steps and forecasts so far. */
    public boolean awaitAlerts() {
        String group = topics.alertsApplicationId();
        try (GroupProgress progress = new GroupProgress(cluster, group)) {
            return hasMembers(group)
                    && await(topics.forecasts(), group, progress)
                    && await(topics.history(), group, progress);
        }
    }

    public boolean isRunning() {
        return hasMembers(topics.applicationId());
    }

    private boolean await(String topic, String group, GroupProgress progress) {
        Map<TopicPartition, Long> ends =
                new Offsets(cluster).ends(cluster.topics().partitions(topic));
        long seenMillis = System.currentTimeMillis();
        progress.refresh();
        long total = lag(ends, progress);
        try (Progress shown = new Progress("waiting for the service to read " + topic, total)) {
            while (!ends.entrySet().stream().allMatch(end -> progress.hasReached(end.getKey(), end.getValue()))) {
                seenMillis = hasMembers(group) ? System.currentTimeMillis() : seenMillis;
                if (System.currentTimeMillis() - seenMillis > ABSENCE.toMillis()) {
                    return false;
                }
                shown.report(total - lag(ends, progress));
                Interrupts.sleep(PERIOD);
                progress.refresh();
            }
            return true;
        }
    }

    private static long lag(Map<TopicPartition, Long> ends, GroupProgress progress) {
        return ends.entrySet().stream()
                .mapToLong(end -> progress.lag(end.getKey(), end.getValue()))
                .sum();
    }

    private boolean hasMembers(String group) {
        try {
            return Failures.await(cluster.admin()
                            .describeConsumerGroups(List.of(group))
                            .all())
                    .values()
                    .stream()
                    .anyMatch(found -> !found.members().isEmpty());
        } catch (GroupIdNotFoundException e) {
            return false;
        }
    }
}
