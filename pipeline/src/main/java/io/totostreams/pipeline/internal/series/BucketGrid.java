package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import java.util.Optional;

/** Numbers the buckets of a seasonal history from the epoch. A step belongs to the bucket in which it starts. */
public record BucketGrid(long stepMillis, long bucketMillis) {
    /** Each divides a day. Which one an interval gets is part of the stored format. */
    private static final long[] MINUTES = {5, 6, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720};

    /** Empty for steps that are too long to show the time of day. */
    public static Optional<BucketGrid> of(Interval interval) {
        // Every step asks, and a stream would be most of what that costs.
        for (long minutes : MINUTES) {
            if (interval.unit() == Interval.Unit.MILLIS && 60_000 * minutes >= interval.count()) {
                return Optional.of(new BucketGrid(interval.count(), 60_000 * minutes));
            }
        }
        return Optional.empty();
    }

    public long bucketOf(long step) {
        return Math.floorDiv(step * stepMillis, bucketMillis);
    }

    public long firstStep(long bucket) {
        return -Math.floorDiv(-bucket * bucketMillis, stepMillis);
    }

    /** Where a step lies in its bucket, from -0.5 to 0.5. */
    public double fromMiddle(long bucket, long step) {
        long first = firstStep(bucket);
        return (step - first + 0.5) / (firstStep(bucket + 1) - first) - 0.5;
    }

    /** Rounded down. */
    public int stepsPerBucket() {
        return (int) (bucketMillis / stepMillis);
    }

    /** A {@link Bucket} for each of a range. */
    public long[] rollUp(History steps, long from, long to) {
        long[] buckets = Bucket.empty(Math.toIntExact(to - from));
        // In pieces, since weeks of short steps would be millions of values.
        int piece = Math.max(1, 4096 / stepsPerBucket());
        for (long start = from; start < to; start += piece) {
            long end = Math.min(to, start + piece);
            long first = firstStep(start);
            if (steps.lastObserved(first, firstStep(end)).isPresent()) {
                double[] values = steps.read(first, firstStep(end));
                for (long bucket = start; bucket < end; bucket++) {
                    buckets[(int) (bucket - from)] =
                            pack(values, (int) (firstStep(bucket) - first), (int) (firstStep(bucket + 1) - first));
                }
            }
        }
        return buckets;
    }

    private static long pack(double[] values, int from, int to) {
        double sum = 0;
        double lowest = Double.POSITIVE_INFINITY;
        double highest = Double.NEGATIVE_INFINITY;
        int count = 0;
        for (int i = from; i < to; i++) {
            if (!Double.isNaN(values[i])) {
                sum += values[i];
                lowest = Math.min(lowest, values[i]);
                highest = Math.max(highest, values[i]);
                count++;
            }
        }
        return count == 0 ? Bucket.EMPTY : Bucket.of(sum / count, lowest, highest);
    }
}
