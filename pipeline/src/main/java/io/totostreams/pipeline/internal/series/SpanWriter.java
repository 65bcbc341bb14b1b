package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.ingest.HistorySpan;

/**
 * Puts a {@link HistorySpan} in the place of one series' closed steps. What is too old for the context goes straight
 * into the archive, as it would have with time.
 */
record SpanWriter(StoredSeries series, Grid grid, Aggregation aggregation, Retention retention) {
    /** The largest long if the series has no value from this step on. */
    static long firstValueFrom(StoredSeries series, long from) {
        long step = series.emptyUntil(from);
        while (step != Long.MAX_VALUE && series.partial(step) == null) {
            step = series.emptyUntil(step + 1);
        }
        return step;
    }

    /**
     * Returns the first step that it has given a value, or the largest long. Steps from {@code closed} on are left
     * alone.
     */
    long write(HistorySpan span, long keptFrom, long closed) {
        series.setLag(null);
        series.notes().delete();
        retention.trim(series, keptFrom, closed);
        SpanSteps steps = new SpanSteps(span, series, grid, aggregation);
        // A step at either edge that the span has no value for may have one from points outside it.
        long from = Math.min(grid.step(span.cover().fromMillis()) + 1, steps.firstFrom(ClockState.NEVER));
        long last = grid.step(span.cover().toMillis() - 1);
        long to = Math.min(closed, steps.partial(last) == null ? last : last + 1);

        long oldest = keptFrom;
        long stepsFrom = keptFrom;
        BucketGrid buckets = retention.archivedBuckets();
        if (buckets != null) {
            long end = Math.max(series.archive().endBucket(), retention.endBucket(buckets, keptFrom));
            long first = retention.firstBucket(buckets, closed);
            long fromBucket = Math.max(first, buckets.bucketOf(from));
            long toBucket = Math.min(end, buckets.bucketOf(to - 1) + 1);
            if (fromBucket < toBucket) {
                series.archive().replace(fromBucket, buckets.rollUp(steps, fromBucket, toBucket), end);
            }
            stepsFrom = buckets.firstStep(end);
            oldest = Math.min(stepsFrom, buckets.firstStep(first));
        }
        writeSteps(steps, Math.max(from, stepsFrom), to);
        keepLastReadings(span, closed);
        series.save();
        long firstWritten = steps.firstFrom(oldest);
        return firstWritten < to ? firstWritten : Long.MAX_VALUE;
    }

    private void writeSteps(SpanSteps steps, long from, long to) {
        long next = nextChange(steps, from);
        while (next < to) {
            long index = Chunk.indexOf(next);
            series.replaceChunk(index, Chunk.of(slot -> {
                long step = Chunk.startOf(index) + slot;
                return step >= from && step < to ? steps.partial(step) : series.partial(step);
            }));
            next = nextChange(steps, Chunk.startOf(index + 1));
        }
    }

    /** Skips the stretches in which neither has a value. */
    private long nextChange(SpanSteps steps, long from) {
        return Math.min(steps.firstFrom(from), series.emptyUntil(from));
    }

    /** So that the first live reading of a counter has a rate. */
    private void keepLastReadings(HistorySpan span, long closed) {
        ReadingLog log = series.readings().orElse(null);
        if (log != null && series.kind() == Kind.COUNTER && !span.cover().continued()) {
            int end = span.values().length;
            while (end > 0 && grid.step(span.epochMillis()[end - 1]) >= closed) {
                end--;
            }
            for (int i = Math.max(0, end - 2); i < end; i++) {
                Reading newest = log.newest();
                if (newest == null || newest.epochMillis() < span.epochMillis()[i]) {
                    log.add(span.reading(i));
                }
            }
        }
    }
}
