package io.totostreams.pipeline.internal.series;

import java.util.Arrays;

/**
 * The steps of a few minutes, packed into a long: 40 bits of their mean, 16 of their range, and 8 for where in the
 * range the mean lies. A bucket is rounded alone, so it is the same whether it was stored or has just been rolled up.
 */
public final class Bucket {
    /** Its mean is NaN. */
    public static final long EMPTY = -1;

    private static final int MEAN_SHIFT = 24;
    private static final int PLACES = 255;

    private Bucket() {}

    static long of(double mean, double lowest, double highest) {
        long meanBits = (Double.doubleToLongBits(mean) + (1L << (MEAN_SHIFT - 1))) >>> MEAN_SHIFT;
        int rangeBits = Float.floatToIntBits((float) Math.min(highest - lowest, Float.MAX_VALUE)) >>> Short.SIZE;
        long place = highest > lowest
                ? Math.max(0, Math.min(PLACES, Math.round(PLACES * (mean - lowest) / (highest - lowest))))
                : 0;
        return meanBits << MEAN_SHIFT | (long) rangeBits << Byte.SIZE | place;
    }

    static long[] empty(int count) {
        long[] buckets = new long[count];
        Arrays.fill(buckets, EMPTY);
        return buckets;
    }

    public static double mean(long bucket) {
        return Double.longBitsToDouble(bucket >>> MEAN_SHIFT << MEAN_SHIFT);
    }

    /** The highest step less the lowest, to 1%. */
    public static double range(long bucket) {
        return Float.intBitsToFloat((int) (bucket >>> Byte.SIZE) << Short.SIZE);
    }

    public static double lowest(long bucket) {
        return mean(bucket) - range(bucket) * (bucket & PLACES) / PLACES;
    }
}
