package io.totostreams.streams.internal.kafka;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.LongPredicate;

/**
 * The offsets that the application has yet to reach in one partition, oldest first, each with what will then be known.
 * Several are kept: with only one, a point that came just after it was taken would have to wait for that one and then
 * for the next.
 */
final class OffsetCheckpoints<T> {
    /** A partition that is further behind than this has a backlog, and gains nothing from more. */
    static final int MOST = 8;

    private record Checkpoint<T>(long end, T known) {}

    private final Deque<Checkpoint<T>> waiting = new ArrayDeque<>(MOST);

    void add(long end, T known) {
        if (waiting.size() == MOST) {
            waiting.removeLast();
        }
        waiting.add(new Checkpoint<>(end, known));
    }

    /** Removes the checkpoints that have been reached, and gives what the newest of them knows. */
    Optional<T> takeReached(LongPredicate isReached) {
        T newest = null;
        while (!waiting.isEmpty() && isReached.test(waiting.element().end())) {
            newest = waiting.remove().known();
        }
        return Optional.ofNullable(newest);
    }
}
