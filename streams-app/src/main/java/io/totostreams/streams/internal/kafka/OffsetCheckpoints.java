package io.totostreams.streams.internal.kafka;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/**
 * The checkpoints that a stage has yet to reach, oldest first. Several are kept: with only one, a point that came just
 * after it was taken would have to wait for that one and then for the next.
 */
final class OffsetCheckpoints {
    /** A stage that is further behind than this has a backlog, and gains nothing from more. */
    static final int MOST = 8;

    /** Where some partitions ended at a wall-clock time. */
    record Checkpoint(long atMillis, Map<TopicPartition, Long> ends) {}

    private final Deque<Checkpoint> waiting = new ArrayDeque<>();

    void add(Checkpoint checkpoint) {
        if (waiting.size() == MOST) {
            waiting.removeLast();
        }
        waiting.add(checkpoint);
    }

    /** Removes the checkpoints that have been reached, and gives the newest of them. */
    Optional<Checkpoint> takeReached(Predicate<Checkpoint> isReached) {
        Checkpoint newest = null;
        while (!waiting.isEmpty() && isReached.test(waiting.element())) {
            newest = waiting.remove();
        }
        return Optional.ofNullable(newest);
    }
}
