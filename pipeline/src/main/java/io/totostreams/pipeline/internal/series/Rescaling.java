package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Puts right the history of a sum that counted each of its inputs once for each replica. */
final class Rescaling {
    private Rescaling() {}

    static void divide(StoredSeries series, long divisor) {
        for (long index : series.chunkIndexes()) {
            Chunk chunk = series.chunk(index);
            series.replaceChunk(index, Chunk.of(slot -> divide(chunk.partial(slot), (double) divisor)));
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

    private static @Nullable Partial divide(@Nullable Partial step, double divisor) {
        return step == null ? null : new Partial(step.value() / divisor, step.support());
    }

    private static long divide(long bucket, double divisor) {
        double lowest = Bucket.lowest(bucket);
        return bucket == Bucket.EMPTY
                ? bucket
                : Bucket.of(Bucket.mean(bucket) / divisor, lowest / divisor, (lowest + Bucket.range(bucket)) / divisor);
    }
}
