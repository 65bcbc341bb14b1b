package io.totostreams.streams.internal.meters;

import io.micrometer.core.instrument.Counter;
import java.util.function.LongConsumer;

/** Picks the 1st, 2nd, 4th, 8th and so on of a counted fault for the log, so that no fault can flood it. */
public final class SparseLog {
    private SparseLog() {}

    /** Adds to the counter, and gives its new total to {@code log} if that has reached the next power of two. */
    public static void count(Counter counter, long amount, LongConsumer log) {
        long before = (long) counter.count();
        counter.increment((double) amount);
        if (Long.highestOneBit(before + amount) > before) {
            log.accept(before + amount);
        }
    }
}
