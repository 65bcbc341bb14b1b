package io.totostreams.streams.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.streams.internal.kafka.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.errors.TimeoutException;
import org.junit.jupiter.api.Test;

class PeriodicTasksTest {
    @Test
    void anOutageIsTriedAgainABugIsCountedAndAnErrorFailsTheInstance() throws InterruptedException {
        Threads threads = new Threads();
        List<RuntimeException> survivable = List.of(new TimeoutException("outage"), new IllegalStateException("bug"));
        AtomicInteger turns = new AtomicInteger();
        CompletableFuture<Thread> dying = new CompletableFuture<>();
        try (PeriodicTasks periodic = new PeriodicTasks(threads)) {
            periodic.every(Duration.ZERO, "failing", () -> {
                if (turns.get() < survivable.size()) {
                    throw survivable.get(turns.getAndIncrement());
                }
                dying.complete(Thread.currentThread());
                throw new StackOverflowError();
            });
            dying.join().join();
        }

        assertThat(threads.survived()).isOne();
        assertThat(threads.death()).isInstanceOf(StackOverflowError.class);
    }
}
