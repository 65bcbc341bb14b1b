package io.totostreams.core.internal.series;

import java.util.Arrays;
import java.util.function.LongToDoubleFunction;

/** A series' points as they were recorded: in any order, and perhaps several to a step. */
public record RawSeries(String name, long[] epochMillis, double[] values) {
    /** Larger values would overflow the scaler's sum of squares. */
    public static final double MAX_MAGNITUDE = 1e100;

    /** With a point at the start of each of these steps. */
    public static RawSeries atSteps(String name, Grid grid, long[] steps, LongToDoubleFunction valueAt) {
        return new RawSeries(
                name,
                Arrays.stream(steps).map(grid::startMillis).toArray(),
                Arrays.stream(steps).mapToDouble(valueAt).toArray());
    }
}
