package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.groups.GroupScheduler;
import java.time.Duration;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Questions from HTTP requests to the forecasting stage. Its store alone cannot answer them, since the newest steps
 * are in a journal on the heap, so a partition's own thread does, between two batches. Thread-safe.
 */
public final class GroupQueries {
    private static final int MOST_WAITING = 32;
    private static final Duration PATIENCE = Duration.ofSeconds(4);

    private final Map<Integer, Queue<Consumer<GroupScheduler>>> waiting = new ConcurrentHashMap<>();

    /** It fails if this instance does not have the partition, or that is too busy to answer. */
    public <T> CompletableFuture<T> ask(int partition, Function<GroupScheduler, T> question) {
        CompletableFuture<T> answer = new CompletableFuture<T>().orTimeout(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
        Queue<Consumer<GroupScheduler>> queue = waiting.get(partition);
        if (queue == null || !queue.offer(groups -> answer(groups, question, answer))) {
            answer.completeExceptionally(new IllegalStateException("the partition cannot be asked now"));
        }
        return answer;
    }

    /** Returns where the partition's task finds its questions. */
    Queue<Consumer<GroupScheduler>> open(int partition) {
        Queue<Consumer<GroupScheduler>> queue = new ArrayBlockingQueue<>(MOST_WAITING);
        waiting.put(partition, queue);
        return queue;
    }

    /** Another thread may have opened the partition since. */
    void close(int partition, Queue<Consumer<GroupScheduler>> queue) {
        waiting.remove(partition, queue);
    }

    /** A question must never stop the stream. */
    private static <T> void answer(
            GroupScheduler groups, Function<GroupScheduler, T> question, CompletableFuture<T> answer) {
        try {
            if (!answer.isDone()) {
                answer.complete(question.apply(groups));
            }
        } catch (RuntimeException e) {
            answer.completeExceptionally(e);
        }
    }
}
