package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.pipeline.internal.series.BucketGrid;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;

/**
 * Places buckets on the wall clock of a zone. A bucket's <em>place</em> is its day since the epoch, times the slots of
 * a day, plus its slot. When the clocks change, an hour's places are skipped or used twice.
 */
record LocalDays(BucketGrid grid, ZoneId zone) {
    private static final long DAY_MILLIS = Duration.ofDays(1).toMillis();

    int slots() {
        return (int) (DAY_MILLIS / grid.bucketMillis());
    }

    /** How many slots there are in this many minutes, rounded down. */
    int slotsIn(int minutes) {
        return (int) (60_000L * minutes / grid.bucketMillis());
    }

    long place(long bucket) {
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
        return -Math.floorDiv(
                -LocalDate.ofEpochDay(day).atStartOfDay(zone).toInstant().toEpochMilli(), grid.bucketMillis());
    }
}
