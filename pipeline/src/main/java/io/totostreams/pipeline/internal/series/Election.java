package io.totostreams.pipeline.internal.series;

import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;
import org.jspecify.annotations.Nullable;

/**
 * Which replica a series is taken from. It is decided by the samples' own times, where all of them meet, so it does not
 * matter which instance received them.
 *
 * @param lastMillis the time of its newest sample
 * @param gapMillis how long after that the next is due
 */
record Election(int replica, long lastMillis, long gapMillis, Hole hole) {
    private static final StoredFormat FORMAT = new StoredFormat("elected replica", 1);

    /**
     * What is left of the latest stretch with no samples, which a standby that is further behind may yet fill.
     *
     * @param filler the standby that has begun to, or 0
     */
    record Hole(long afterMillis, long untilMillis, int filler) {
        static final Hole NONE = new Hole(0, 0, 0);

        boolean takes(int standby, long millis) {
            return millis > afterMillis && millis <= untilMillis && (filler == 0 || filler == standby);
        }
    }

    /** Null if the point is a standby's, and is to be dropped. A standby takes over once the elected one is overdue. */
    static @Nullable Election after(@Nullable Election before, RoutedPoint point) {
        return before == null
                ? new Election(point.replica(), point.epochMillis(), ReplicaLabels.LONGEST_GAP_MILLIS, Hole.NONE)
                : before.then(point.replica(), point.epochMillis());
    }

    /** Whether a point that has been taken follows a sample of its own replica. */
    boolean isContinuedBy(RoutedPoint point) {
        return point.replica() == replica || (point.replica() == hole.filler && point.epochMillis() < lastMillis);
    }

    private @Nullable Election then(int sender, long millis) {
        long elapsed = millis - lastMillis;
        if (sender != replica && elapsed <= gapMillis) {
            return hole.takes(sender, millis)
                    ? new Election(replica, lastMillis, gapMillis, new Hole(millis, hole.untilMillis, sender))
                    : null;
        }
        if (elapsed <= 0) {
            return this;
        }
        // A whole gap is left free at each end, so that no step gets the samples of both.
        Hole latest = elapsed > 2 * gapMillis ? new Hole(lastMillis + gapMillis - 1, millis - gapMillis, 0) : hole;
        long gap = sender == replica
                ? Math.min(Math.min(elapsed, 2 * gapMillis), ReplicaLabels.LONGEST_GAP_MILLIS)
                : gapMillis;
        return new Election(sender, millis, gap, latest);
    }

    static Election fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        return new Election(in.getInt(), in.getLong(), in.getLong(), new Hole(in.getLong(), in.getLong(), in.getInt()));
    }

    byte[] toBytes() {
        return FORMAT.writer()
                .putInt(replica)
                .putLong(lastMillis)
                .putLong(gapMillis)
                .putLong(hole.afterMillis)
                .putLong(hole.untilMillis)
                .putInt(hole.filler)
                .toBytes();
    }
}
