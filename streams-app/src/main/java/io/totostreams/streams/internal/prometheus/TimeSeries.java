package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.SeriesId;
import java.util.Arrays;

/**
 * Some samples of one series, as remote write carries them.
 *
 * @param startMillis when a counter began to count, or 0 if that is unknown
 */
public record TimeSeries(SeriesId id, long[] epochMillis, double[] values, long startMillis, Metadata metadata) {
    /** The one NaN by which Prometheus says that a series has ended. */
    private static final long STALE_BITS = 0x7ff0000000000002L;

    public static TimeSeries of(SeriesId id, long epochMillis, double value) {
        return new TimeSeries(id, new long[] {epochMillis}, new double[] {value}, 0, Metadata.NONE);
    }

    public static boolean isStaleMarker(double value) {
        return Double.doubleToRawLongBits(value) == STALE_BITS;
    }

    /** Whether it is a bucket of a classic histogram. Those are many, and say little one by one. */
    public static boolean isBucket(SeriesId id) {
        return id.metric().endsWith("_bucket") && id.tags().containsKey("le");
    }

    public int size() {
        return values.length;
    }

    public TimeSeries with(Metadata known) {
        return new TimeSeries(id, epochMillis, values, startMillis, known);
    }

    public TimeSeries slice(int from, int to) {
        return new TimeSeries(
                id,
                Arrays.copyOfRange(epochMillis, from, to),
                Arrays.copyOfRange(values, from, to),
                startMillis,
                metadata);
    }
}
