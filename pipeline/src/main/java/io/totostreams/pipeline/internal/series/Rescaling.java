package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import java.util.Arrays;

/** Puts right the history of a sum that counted each of its inputs once for each replica. */
final class Rescaling {
    private Rescaling() {}

    static void divide(StoredSeries series, long divisor) {
        for (long step = series.emptyUntil(Long.MIN_VALUE);
                step != Long.MAX_VALUE;
                step = series.emptyUntil(step + Chunk.STEPS)) {
            Chunk chunk = series.chunk(Chunk.indexOf(step));
            for (int slot = 0; slot < Chunk.STEPS; slot++) {
                Partial partial = chunk.partial(slot);
                chunk = partial == null
                        ? chunk
                        : chunk.with(slot, new Partial(partial.value() / (double) divisor, partial.support()));
            }
            series.replaceChunk(Chunk.indexOf(step), chunk);
        }
        BucketArchive archive = series.archive();
        if (!archive.isEmpty()) {
            long first = archive.firstBucket();
            long[] buckets = archive.buckets(first, Math.toIntExact(archive.endBucket() - first));
            Arrays.setAll(buckets, i -> divide(buckets[i], (double) divisor));
            archive.replace(first, buckets, archive.endBucket());
        }
        series.notes().delete();
        series.putDetectorState(null);
    }

    private static long divide(long bucket, double divisor) {
        double lowest = Bucket.lowest(bucket);
        return bucket == Bucket.EMPTY
                ? bucket
                : Bucket.of(Bucket.mean(bucket) / divisor, lowest / divisor, (lowest + Bucket.range(bucket)) / divisor);
    }
}
