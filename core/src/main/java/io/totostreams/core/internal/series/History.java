package io.totostreams.core.internal.series;

import java.util.OptionalLong;

/** The values of one series by step, from a file or from a state store. Ranges exclude their end. */
public interface History {
    /** A new array, with NaN for each empty step. */
    double[] read(long from, long to);

    /** The newest step in the range that has a value. */
    OptionalLong lastObserved(long from, long to);

    default boolean hasNegative(long from, long to) {
        // In pieces, because a series that is ever negative tends to be so often.
        for (long end = to; end > from; end -= 64) {
            for (double value : read(Math.max(from, end - 64), end)) {
                if (value < 0) {
                    return true;
                }
            }
        }
        return false;
    }
}
