package io.totostreams.pipeline.internal.groups;

import io.totostreams.pipeline.internal.settings.Timing;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How long a silent group is kept. */
final class GroupExpiry {
    private static final Duration SHORTEST_DEFAULT = Duration.ofDays(1);

    /** With no interval yet, the next point could be a month away. */
    private static final Duration WITH_NO_INTERVAL = Duration.ofDays(35);

    private GroupExpiry() {}

    /** {@code running} is null while the group has no interval. */
    static boolean isDue(long silentMillis, Timing timing, @Nullable RunningGroup running) {
        Duration limit = timing.expireAfter();
        if (limit != null) {
            return silentMillis > limit.toMillis();
        }
        return silentMillis > SHORTEST_DEFAULT.toMillis()
                && silentMillis
                        > (running == null
                                ? WITH_NO_INTERVAL.toMillis()
                                : running.clock().retainedMillis());
    }
}
