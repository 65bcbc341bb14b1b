package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.pipeline.internal.config.Job;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Decides what a group's series keep: recent steps as they are, and older ones as buckets for the seasonal history. */
final class Retention {
    /** A series that stops before it is this old has shown no cycle, and is not kept for its seasonal history. */
    private static final Duration WORTH_KEEPING = Duration.ofDays(2);

    /** A seasonal history is counted back from a local midnight, which may be this long before an origin. */
    private static final Duration LONGEST_DAY = Duration.ofHours(26);

    /** Steps are archived about this many at a time, so that few closes write to the archive. */
    private static final int STEPS_PER_WRITE = 64;

    /** A job that turns its seasonal history off no longer says how long it was, so it ages as the default one does. */
    private static final Duration KEPT_WHEN_OFF = Duration.ofDays(35);

    private final @Nullable BucketGrid buckets;
    private final boolean archives;
    private final long historyMillis;

    Retention(Job job, Grid grid) {
        Duration history = job.seasons().history();
        this.buckets = BucketGrid.of(grid.interval()).orElse(null);
        this.archives = history != null;
        this.historyMillis = (history == null ? KEPT_WHEN_OFF : history).toMillis();
    }

    /** Keeps the steps from {@code keptFrom} on, and the seasonal history that a forecast at {@code origin} reads. */
    void trim(StoredSeries series, long keptFrom, long origin) {
        if (buckets == null) {
            series.forgetBucketsBefore(Long.MAX_VALUE);
            series.forgetBefore(keptFrom);
            return;
        }
        if (archives) {
            long end = endBucket(buckets, keptFrom);
            series.archiveBefore(end, buckets);
            series.forgetBefore(buckets.firstStep(end));
        } else {
            series.forgetBefore(keptFrom);
        }
        boolean abandoned = series.isDormant() && spanMillis(series, buckets) < WORTH_KEEPING.toMillis();
        series.forgetBucketsBefore(abandoned ? Long.MAX_VALUE : firstBucket(buckets, origin));
    }

    /** Null if steps are not archived. */
    @Nullable
    BucketGrid archivedBuckets() {
        return archives ? buckets : null;
    }

    /** Where an archive ends while the steps from {@code keptFrom} on are kept. */
    long endBucket(BucketGrid grid, long keptFrom) {
        long atOnce = Math.max(1, STEPS_PER_WRITE / grid.stepsPerBucket());
        return Math.floorDiv(grid.bucketOf(keptFrom), atOnce) * atOnce;
    }

    /** The oldest that a forecast at this origin reads. */
    long firstBucket(BucketGrid grid, long origin) {
        return grid.bucketOf(origin) - (historyMillis + LONGEST_DAY.toMillis()) / grid.bucketMillis();
    }

    /** For how long a silent series is worth keeping for its seasonal history; 0 if it has none. */
    long keptMillis(StoredSeries series) {
        return buckets != null
                        && (archives || !series.archive().isEmpty())
                        && spanMillis(series, buckets) >= WORTH_KEEPING.toMillis()
                ? historyMillis
                : 0;
    }

    /** About how much time lies between a series' first value and its last. */
    private static long spanMillis(StoredSeries series, BucketGrid grid) {
        OptionalLong last = series.lastObserved(ClockState.NEVER, Long.MAX_VALUE);
        if (last.isEmpty() && series.archive().isEmpty()) {
            return 0;
        }
        long end = last.isPresent()
                ? last.getAsLong() + 1
                : grid.firstStep(series.archive().endOfNewestBlock());
        return (end - series.heldFrom(grid)) * grid.stepMillis();
    }
}
