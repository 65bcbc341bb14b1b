package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.config.Timing;
import java.time.Duration;

/** How long a silent group is kept. */
final class GroupExpiry {
    private static final Duration SHORTEST_DEFAULT = Duration.ofDays(1);

    /** With no interval yet, the next point could be a month away. */
    private static final Duration WITH_NO_INTERVAL = Duration.ofDays(35);

    private GroupExpiry() {}

    static boolean isDue(Group group, long settledMillis, Timing timing) {
        long silentMillis = settledMillis - group.lastSeenMillis();
        Duration limit = timing.expireAfter();
        if (limit != null) {
            return silentMillis > limit.toMillis();
        }
        return silentMillis > SHORTEST_DEFAULT.toMillis()
                && silentMillis
                        > group.running()
                                .map(running -> running.clock().retainedMillis())
                                .orElse(WITH_NO_INTERVAL.toMillis());
    }
}
