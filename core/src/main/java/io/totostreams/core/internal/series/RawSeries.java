package io.totostreams.core.internal.series;

/** A series' points as they were recorded: in any order, and perhaps several to a step. */
public record RawSeries(String name, long[] epochMillis, double[] values) {
    /** Larger values would overflow the scaler's sum of squares. */
    public static final double MAX_MAGNITUDE = 1e100;
}
