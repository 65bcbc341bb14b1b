package io.totostreams.streams.internal.topology;

import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Shares one stream thread between forecasting and reading. Kafka Streams processes as little as one record between
 * punctuations, and does not poll until its buffers are empty, so slices of work back to back would starve the input,
 * rebalances and shutdown. After each slice, reading gets as long again if it can use it. Tasks take turns.
 */
final class TimeShare {
    /** Reading that has had no record for this long has run dry. */
    private static final long LULL_MILLIS = 5;

    private final Set<Object> waiting = new LinkedHashSet<>();
    private long lastActiveMillis;
    private long readingUntilMillis;

    void recordRead(long nowMillis) {
        lastActiveMillis = Math.max(lastActiveMillis, nowMillis);
    }

    /** A task that is refused must ask again, or {@link #leave}. */
    boolean mayWork(Object task, long nowMillis) {
        waiting.add(task);
        boolean reading = nowMillis < readingUntilMillis && nowMillis - lastActiveMillis <= LULL_MILLIS;
        return !reading && waiting.iterator().next().equals(task) && waiting.remove(task);
    }

    void worked(long fromMillis, long millis) {
        lastActiveMillis = fromMillis + millis;
        readingUntilMillis = lastActiveMillis + millis;
    }

    void leave(Object task) {
        waiting.remove(task);
    }
}
