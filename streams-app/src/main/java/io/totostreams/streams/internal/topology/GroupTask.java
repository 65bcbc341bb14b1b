package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.alert.AlertStore;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** One partition of groups, as other threads see it. */
final class GroupTask {
    private static final int MOST_WAITING = 32;
    private static final Duration PATIENCE = Duration.ofSeconds(4);

    /** As {@link GroupScheduler} gave them after its last turn. */
    record Progress(long judgedUpToMillis, long idleAsOf, boolean isOverloaded) {}

    private final GroupScheduler groups;
    private final Queue<Runnable> questions = new ArrayBlockingQueue<>(MOST_WAITING);
    private volatile Progress progress;

    GroupTask(GroupScheduler groups) {
        this.groups = groups;
        this.progress = new Progress(groups.judgedUpToMillis(), 0, false);
    }

    AlertStore alerts() {
        return groups.alerts().store();
    }

    Progress progress() {
        return progress;
    }

    /** The task's own thread answers, between two batches. A question that throws does not stop the stream. */
    <T> CompletableFuture<T> ask(Function<GroupScheduler, T> question) {
        return CompletableFuture.supplyAsync(() -> question.apply(groups), questions::add)
                .orTimeout(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** For the task's own thread, after a turn. Returns whether there was a question, since more may be waiting. */
    boolean reportAndAnswer() {
        progress = new Progress(groups.judgedUpToMillis(), groups.idleAsOf(), groups.isOverloaded());
        Runnable question = questions.poll();
        if (question != null) {
            question.run();
        }
        return question != null;
    }
}
