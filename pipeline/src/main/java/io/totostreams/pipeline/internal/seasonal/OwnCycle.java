package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.store.ByteReader;
import java.util.List;
import java.util.Optional;

/**
 * Chooses what one series' past is laid out by: a cycle of its own, or else the local day. It looks again about once a
 * day, and more often while the series is young, so the choice depends only on the history before a fixed time.
 */
public final class OwnCycle {
    /** A series waits for no more than this part of its age until the next look. */
    private static final int LOOKS_PER_AGE = 4;

    /** Series look at different times, or a large service would stand still for them all. */
    private final int stagger;

    private long lookedBefore = Long.MIN_VALUE;
    private List<SeasonalSeries.Span> excluded = List.of();
    private int periodBuckets;

    public OwnCycle(String series) {
        this.stagger = (series.hashCode() * 0x9e3779b1) >>> 16;
    }

    /** Such as {@code 29h}. Empty if the series has no cycle at this step, or its days serve it better. */
    public Optional<String> nameAt(SeasonalSeries series, long step) {
        return daysAt(series, step).flatMap(LocalDays::cycleName);
    }

    /** Empty if the series has no seasonal history. */
    Optional<LocalDays> daysAt(SeasonalSeries series, long step) {
        return series.days().map(days -> days.withCycle(periodAt(series, days, step)));
    }

    void historyChanged(long step) {
        lookedBefore = step < lookedBefore ? Long.MIN_VALUE : lookedBefore;
    }

    private int periodAt(SeasonalSeries series, LocalDays days, long step) {
        BucketGrid grid = days.grid();
        long bucket = grid.bucketOf(step);
        long age = bucket - grid.bucketOf(Math.min(step, series.heldFrom(grid)));
        long between = Long.highestOneBit(Math.max(1, Math.min(days.slots(), age / LOOKS_PER_AGE)));
        long end = bucket - Math.floorMod(bucket - stagger, between);
        if (age - (bucket - end) < CycleSearch.LEAST_BUCKETS) {
            return 0;
        }
        List<SeasonalSeries.Span> events = series.excludedBefore(end * grid.bucketMillis());
        if (grid.firstStep(end) != lookedBefore || !events.equals(excluded)) {
            Optional<DayNote> note = DayNote.ofCycle(series, days, end);
            periodBuckets = note.flatMap(DayNote::read).map(ByteReader::getInt).orElseGet(() -> {
                int found = search(series, days, end);
                note.ifPresent(missing -> missing.write(out -> out.putInt(found)));
                return found;
            });
            lookedBefore = grid.firstStep(end);
            excluded = events;
        }
        return periodBuckets;
    }

    private static int search(SeasonalSeries series, LocalDays days, long end) {
        long first = Math.max(
                end - (long) series.historyDays() * days.slots(), days.grid().bucketOf(series.heldFrom(days.grid())));
        long[] buckets = series.buckets(days.grid(), first, end);
        CycleSearch search = new CycleSearch(Stats.map(buckets.length, i -> Bucket.mean(buckets[i])));
        boolean hasDays = series.daysToBaseline(days.grid().firstStep(end)) == 0;
        return search.find(period -> !hasDays || search.beatsDays(period, days.slots()))
                .orElse(0);
    }
}
