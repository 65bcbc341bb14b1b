package io.totostreams.forecaster.internal.grid;

import java.util.OptionalLong;

/** The values of one series by step, from a file or from a state store. Ranges exclude their end. */
public interface History {
    /** A new array, with NaN for each empty step. */
    double[] read(long from, long to);

    /** The newest step in the range that has a value. */
    OptionalLong lastObserved(long from, long to);
}
