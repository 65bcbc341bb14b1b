package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.series.BucketGrid;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Optional;

/**
 * Places buckets on the wall clock of a zone. A bucket's <em>place</em> is its day since the epoch, times the slots of
 * a day, plus its slot. When the clocks change, an hour's places are skipped or used twice.
 *
 * @param cycleBuckets the period of a series' {@link OwnCycle}, or 0. Each turn of that then counts as a day, for all
 *     that reads days, and a minute as the same share of it.
 */
record LocalDays(BucketGrid grid, ZoneId zone, int cycleBuckets) {
    private static final long DAY_MILLIS = Duration.ofDays(1).toMillis();
    private static final int MOST_TURNS = 35;

    LocalDays withCycle(int buckets) {
        return buckets == cycleBuckets ? this : new LocalDays(grid, zone, buckets);
    }

    boolean isOwnCycle() {
        return cycleBuckets > 0;
    }

    Optional<String> cycleName() {
        return isOwnCycle()
                ? Optional.of(
                        Interval.ofMillis(cycleBuckets * grid.bucketMillis()).toString())
                : Optional.empty();
    }

    int slots() {
        return isOwnCycle() ? cycleBuckets : (int) (DAY_MILLIS / grid.bucketMillis());
    }

    /** How many days of a history of this many real ones can be read. A cycle's first turn may be only partly kept. */
    int daysIn(int historyDays) {
        return isOwnCycle()
                ? (int) Math.min(MOST_TURNS, historyDays * DAY_MILLIS / grid.bucketMillis() / cycleBuckets - 1)
                : historyDays;
    }

    /** How many slots there are in this many minutes, rounded down. */
    int slotsIn(int minutes) {
        return (int) (60_000L * minutes * slots() / DAY_MILLIS);
    }

    long place(long bucket) {
        if (isOwnCycle()) {
            return bucket;
        }
        long millis = bucket * grid.bucketMillis();
        ZoneOffset offset =
                zone instanceof ZoneOffset fixed ? fixed : zone.getRules().getOffset(Instant.ofEpochMilli(millis));
        return Math.floorDiv(millis + 1000L * offset.getTotalSeconds(), grid.bucketMillis());
    }

    long dayOf(long step) {
        return Math.floorDiv(place(grid.bucketOf(step)), slots());
    }

    /** The first bucket that starts on a day. */
    long firstBucket(long day) {
        return isOwnCycle()
                ? day * cycleBuckets
                : -Math.floorDiv(
                        -LocalDate.ofEpochDay(day)
                                .atStartOfDay(zone)
                                .toInstant()
                                .toEpochMilli(),
                        grid.bucketMillis());
    }
}
