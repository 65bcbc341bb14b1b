package io.totostreams.forecaster.internal.scaling;

import java.nio.ByteBuffer;

/**
 * Running statistics of the observed values of a series, from the start of its context.
 *
 * @param squares the sum of squared deviations from the mean
 * @param last the newest value, or NaN before the first
 */
public record Moments(long count, double mean, double squares, double min, double max, double last) {
    public static final Moments NONE =
            new Moments(0, 0, 0, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN);
    public static final int BYTES = Long.BYTES + 5 * Double.BYTES;

    /** A spread this small beside the mean is a few units in the last place: rounding, not signal. */
    private static final double FLAT = 1e-15;

    public Moments plus(double[] values, int from, int to) {
        return plus(values, from, to, Long.MAX_VALUE);
    }

    /** Adds {@code values[from..to)} by Welford's method, skipping NaN and stopping at {@code maxCount} in all. */
    Moments plus(double[] values, int from, int to, long maxCount) {
        long n = count;
        double average = mean;
        double deviations = squares;
        double low = min;
        double high = max;
        double newest = last;
        for (int i = from; i < to && n < maxCount; i++) {
            if (!Double.isNaN(values[i])) {
                newest = values[i];
                double step = newest - average;
                average += step / ++n;
                deviations += step * (newest - average);
                low = Math.min(low, newest);
                high = Math.max(high, newest);
            }
        }
        return new Moments(n, average, deviations, low, high, newest);
    }

    /**
     * The sample standard deviation, or 0 for a flat series. The official floor of 1e-6 would make a series of
     * nanoseconds in seconds look flat; this one does not depend on the unit.
     */
    public double scale() {
        double deviation = Math.sqrt(squares / Math.max(1, count - 1));
        return deviation > FLAT * Math.abs(mean) ? deviation : 0;
    }

    /** The same with the count as its divisor, in place of one less. */
    public double populationScale() {
        return count < 2 ? 0 : scale() * Math.sqrt((count - 1.0) / count);
    }

    public void write(ByteBuffer buffer, int offset) {
        buffer.putLong(offset, count)
                .putDouble(offset + 8, mean)
                .putDouble(offset + 16, squares)
                .putDouble(offset + 24, min)
                .putDouble(offset + 32, max)
                .putDouble(offset + 40, last);
    }

    public static long readCount(ByteBuffer buffer, int offset) {
        return buffer.getLong(offset);
    }

    public static Moments read(ByteBuffer buffer, int offset) {
        return new Moments(
                readCount(buffer, offset),
                buffer.getDouble(offset + 8),
                buffer.getDouble(offset + 16),
                buffer.getDouble(offset + 24),
                buffer.getDouble(offset + 32),
                buffer.getDouble(offset + 40));
    }
}
