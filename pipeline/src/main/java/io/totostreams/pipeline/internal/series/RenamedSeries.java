package io.totostreams.pipeline.internal.series;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A piece of what is stored of a series, on its way to the group of its new name. Pieces may come in any order.
 *
 * @param name carries the new name, the kind and the unit; its reading means nothing
 * @param clock that of the group which it leaves
 * @param chunks by their index
 * @param archiveEnd the buckets before this one were archived, and later ones were rolled up from steps
 */
public record RenamedSeries(
        RoutedPoint name,
        Interval interval,
        ClockState clock,
        Map<Long, byte[]> chunks,
        long firstBucket,
        long[] buckets,
        long archiveEnd,
        byte @Nullable [] detectorState)
        implements Routed {
    // Together these take about half of a record.
    private static final int CHUNKS_PER_PIECE = 512;
    private static final int BUCKETS_PER_PIECE = 1 << 15;

    /** Of two histories, the detector goes on from the one that has far more of this many newest steps. */
    private static final int RECENT_STEPS = 256;

    /** The pieces of a series, the newest first. */
    public static List<RenamedSeries> of(StoredSeries series, SeriesId id, Interval interval, ClockState clock) {
        RoutedPoint name = new RoutedPoint(
                id,
                series.kind(),
                Reading.of(0, 0),
                new Source("renamed", 0, 0, series.id().key().getBytes(UTF_8)),
                series.unit(),
                OtlpSource.NONE,
                KindSource.GUESSED,
                0);
        long end = series.lastObserved(ClockState.NEVER, Long.MAX_VALUE).orElse(ClockState.NEVER) + 1;
        ClockState own = new ClockState(
                clock.firstStep(),
                Math.max(end, clock.endStep()),
                clock.closable(),
                clock.closed(),
                clock.retainedSteps());
        NavigableMap<Long, byte[]> chunks = new TreeMap<>();
        for (long index : series.chunkIndexes()) {
            chunks.put(index, series.chunk(index).bytes());
        }
        BucketGrid grid =
                series.archive().isEmpty() ? null : BucketGrid.of(interval).orElse(null);
        long first = grid == null ? 0 : series.archive().firstBucket();
        long to = grid == null ? 0 : grid.bucketOf(own.endStep());
        List<RenamedSeries> pieces = new ArrayList<>();
        while (!chunks.isEmpty() || first < to) {
            Map<Long, byte[]> some = new TreeMap<>();
            while (some.size() < CHUNKS_PER_PIECE && !chunks.isEmpty()) {
                some.put(chunks.lastKey(), chunks.remove(chunks.lastKey()));
            }
            long from = Math.min(to, Math.max(first, to - BUCKETS_PER_PIECE));
            pieces.add(new RenamedSeries(
                    name,
                    interval,
                    own,
                    some,
                    from,
                    grid == null ? new long[0] : series.buckets(grid, from, to),
                    series.archive().endBucket(),
                    pieces.isEmpty() ? series.detectorState() : null));
            to = from;
        }
        return pieces;
    }

    @Override
    public SeriesId series() {
        return name.series();
    }

    @Override
    public Source asRejected() {
        return name.source();
    }

    @Override
    public RenamedSeries without(ReplicaLabels labels) {
        return this;
    }

    /** Fills the steps and the buckets for which a series has no value. Its group's steps end at {@code endStep}. */
    void fill(StoredSeries series, long endStep) {
        long recentBefore = countRecent(series, endStep);
        chunks.forEach((index, bytes) -> {
            Chunk theirs = new Chunk(bytes);
            Chunk own = series.chunk(index);
            series.replaceChunk(index, Chunk.of(slot -> own.has(slot) ? own.partial(slot) : theirs.partial(slot)));
        });
        if (buckets.length > 0) {
            fillArchive(series);
        }
        series.notes().delete();
        series.save();
        if (detectorState != null && countRecent(series, endStep) > 2 * recentBefore) {
            series.putDetectorState(detectorState);
        }
    }

    private void fillArchive(StoredSeries series) {
        BucketArchive archive = series.archive();
        long end = Math.max(archiveEnd, archive.endBucket());
        long[] merged = archive.buckets(firstBucket, (int) Math.max(0, Math.min(buckets.length, end - firstBucket)));
        Arrays.setAll(merged, i -> merged[i] == Bucket.EMPTY ? buckets[i] : merged[i]);
        archive.replace(firstBucket, merged, end);
    }

    private static long countRecent(StoredSeries series, long endStep) {
        return Arrays.stream(series.read(endStep - RECENT_STEPS, endStep))
                .filter(Double::isFinite)
                .count();
    }
}
