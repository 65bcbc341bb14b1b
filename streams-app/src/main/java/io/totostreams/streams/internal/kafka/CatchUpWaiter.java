package io.totostreams.streams.internal.kafka;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.pipeline.internal.config.Topics;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** Waits until the service has taken in all that one of its input topics holds now. */
public record CatchUpWaiter(Cluster cluster, Topics topics) {
    private static final Duration PERIOD = Duration.ofMillis(200);

    /** Longer than a rebalance leaves a group with no member. */
    private static final Duration ABSENCE = Duration.ofSeconds(3);

    /** Returns false, and early, if no instance is running. */
    public boolean await(String input) {
        try (GroupProgress progress = new GroupProgress(cluster, topics.applicationId())) {
            return await(input, progress) && await(topics.byGroup(), progress);
        }
    }

    private boolean await(String topic, GroupProgress progress) {
        Map<TopicPartition, Long> ends =
                new Offsets(cluster).ends(cluster.topics().partitions(topic));
        long seenMillis = cluster.clock().millis();
        progress.refresh();
        long total = lag(ends, progress);
        try (Progress shown = new Progress("waiting for the service to read " + topic, total)) {
            while (!ends.entrySet().stream().allMatch(end -> progress.hasReached(end.getKey(), end.getValue()))) {
                seenMillis = cluster.hasMembers(topics.applicationId())
                        ? cluster.clock().millis()
                        : seenMillis;
                if (cluster.clock().millis() - seenMillis > ABSENCE.toMillis()) {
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
}
