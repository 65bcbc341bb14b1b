package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.BucketedHistory;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A series as a forecast may read it: its steps without the excluded ones, and its seasonal history.
 *
 * @param history how far back the seasonal history reaches; null if the job has none
 */
public record SeasonalSeries(
        BucketedHistory steps, Grid grid, @Nullable Duration history, Exclusions exclusions) implements History {
    /** Two days make a baseline, and a third shows how well it fits. */
    public static final int DAYS_NEEDED = 3;

    @Override
    public double[] read(long from, long to) {
        return exclusions.mask(steps.read(from, to), grid, from);
    }

    @Override
    public OptionalLong lastObserved(long from, long to) {
        OptionalLong last = steps.lastObserved(from, to);
        while (last.isPresent()
                && !exclusions.events().isEmpty()
                && Double.isNaN(read(last.getAsLong(), last.getAsLong() + 1)[0])) {
            last = steps.lastObserved(from, last.getAsLong());
        }
        return last;
    }

    @Override
    public boolean hasNegative(long from, long to) {
        return steps.hasNegative(from, to) && (exclusions.events().isEmpty() || History.super.hasNegative(from, to));
    }

    /** Where the seasonal history that a forecast at this origin may read starts. Empty if the series has none. */
    public Optional<Instant> historyStart(long origin) {
        return days().map(days -> {
            long reach = days.grid().firstStep(days.firstBucket(days.dayOf(origin) - historyDays()));
            return grid.start(Math.min(origin, Math.max(reach, heldFrom(days.grid()))));
        });
    }

    /** How many more midnights must pass before it is old enough for a baseline; 0 if it is, or can never have one. */
    public long daysToBaseline(long origin) {
        return days().map(days -> daysToBaseline(days, origin)).orElse(0L);
    }

    long daysToBaseline(LocalDays days, long origin) {
        return Math.max(0, days.dayOf(Math.min(origin, heldFrom(days.grid()))) + DAYS_NEEDED - days.dayOf(origin));
    }

    /** Empty if it has no seasonal history: its job has none, or its steps are too long for one. */
    Optional<LocalDays> days() {
        return history == null
                ? Optional.empty()
                : BucketGrid.of(grid.interval()).map(buckets -> new LocalDays(buckets, grid.zone(), 0));
    }

    /** A stretch that an event excludes. */
    record Span(long fromMillis, long toMillis) {}

    /** An event that goes on past a cutoff may grow, which changes nothing until the next. */
    List<Span> excludedBefore(long endMillis) {
        if (exclusions.events().isEmpty()) {
            return List.of();
        }
        return exclusions.events().stream()
                .filter(event -> event.startMillis() < endMillis)
                .map(event -> new Span(event.startMillis(), Math.min(endMillis, event.lastMillis())))
                .toList();
    }

    int historyDays() {
        return history == null ? 0 : (int) history.toDays();
    }

    /** A {@link Bucket} for each of a range. One that an excluded event touches is empty. */
    long[] buckets(BucketGrid buckets, long from, long to) {
        long[] read = steps.buckets(buckets, from, to);
        exclusions.forEachRange(
                millis -> Math.floorDiv(millis, buckets.bucketMillis()),
                from,
                to,
                (start, end) -> Arrays.fill(read, start, end, Bucket.EMPTY));
        return read;
    }

    /** The start of its first bucket, which is all that an archive knows, so that a stream and a file agree. */
    long heldFrom(BucketGrid buckets) {
        long first = steps.heldFrom(buckets);
        return first == Long.MAX_VALUE ? first : buckets.firstStep(buckets.bucketOf(first));
    }
}
