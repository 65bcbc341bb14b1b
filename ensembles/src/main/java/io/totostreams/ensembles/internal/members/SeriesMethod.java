package io.totostreams.ensembles.internal.members;

import io.totostreams.core.internal.series.Interval;

/** Forecasts one series at a time, and keeps nothing between calls. Thread-safe. */
interface SeriesMethod extends AutoCloseable {

    /**
     * Returns [deciles, steps].
     *
     * @param context NaN for an empty step; some step has a value
     */
    double[][] forecast(double[] context, Interval interval, int horizon);

    @Override
    default void close() {}
}
