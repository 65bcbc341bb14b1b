package io.totostreams.streams.internal.service;

import io.totostreams.model.BadInputException;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Small jobs that come round every few seconds, each on a thread of its own, since any may wait long for a broker. */
final class PeriodicTasks implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PeriodicTasks.class);

    private final Threads threads;
    private final List<Thread> started = new CopyOnWriteArrayList<>();

    PeriodicTasks(Threads threads) {
        this.threads = threads;
    }

    /** One that fails is tried again at its next turn. */
    void every(Duration period, String name, Runnable task) {
        started.add(threads.start(name, () -> repeat(period, name, task)));
    }

    @Override
    public void close() {
        started.forEach(Thread::interrupt);
    }

    /**
     * The service works without any task, so a refusal is only a warning. Returns whether it was refused.
     */
    boolean attempt(String name, Runnable task, boolean warn) {
        try {
            threads.survive(task);
        } catch (KafkaException | BadInputException e) {
            boolean refused = e instanceof AuthorizationException || e.getCause() instanceof AuthorizationException;
            if (refused && warn) {
                LOG.warn("Kafka does not allow the check for {}: {}", name, Failures.rootMessage(e));
            }
            LOG.debug("{} failed for now", name, e);
            return refused;
        }
        return false;
    }

    private void repeat(Duration period, String name, Runnable task) {
        try {
            boolean warned = false;
            while (true) {
                Thread.sleep(period.toMillis());
                warned |= attempt(name, task, !warned);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
