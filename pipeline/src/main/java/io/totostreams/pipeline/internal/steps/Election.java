package io.totostreams.pipeline.internal.steps;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Which replica a series is taken from. It is decided by the samples' own times, where all of them meet, so neither a
 * backlog nor the instance that received them matters.
 *
 * @param lastMillis the time of its newest sample
 * @param gapMillis how long after that the next is due
 */
record Election(int replica, long lastMillis, long gapMillis) {
    private static final StoredFormat FORMAT = new StoredFormat("elected replica", 1);

    /** Prometheus itself loses sight of a series that is scraped less often. */
    private static final long LONGEST_GAP_MILLIS = Duration.ofMinutes(5).toMillis();

    /** Null if the point is a standby's, and is to be dropped. A standby takes over once the elected one is overdue. */
    static @Nullable Election after(@Nullable Election before, RoutedPoint point) {
        long millis = point.epochMillis();
        if (before == null) {
            return new Election(point.replica(), millis, LONGEST_GAP_MILLIS);
        }
        long elapsed = millis - before.lastMillis;
        if (point.replica() != before.replica) {
            return elapsed > before.gapMillis ? new Election(point.replica(), millis, before.gapMillis) : null;
        }
        return elapsed > 0 ? new Election(before.replica, millis, Math.min(elapsed, LONGEST_GAP_MILLIS)) : before;
    }

    static Election fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        return new Election(in.getInt(), in.getLong(), in.getLong());
    }

    byte[] toBytes() {
        return FORMAT.writer()
                .putInt(replica)
                .putLong(lastMillis)
                .putLong(gapMillis)
                .toBytes();
    }
}
