package io.totostreams.streams.internal.service;

import io.totostreams.model.BadInputException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Small jobs that come round every few seconds, each on a thread of its own, since any may wait long for a broker. */
final class Chores implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Chores.class);

    private final List<Thread> threads = new CopyOnWriteArrayList<>();

    /** One that fails is tried again at its next turn. */
    void every(Duration period, String name, Runnable chore) {
        Thread thread = new Thread(() -> repeat(period, name, chore), name);
        thread.setDaemon(true);
        threads.add(thread);
        thread.start();
    }

    @Override
    public void close() {
        threads.forEach(Thread::interrupt);
    }

    /** We may not be allowed to do it, and the service works without. */
    static void attempt(String name, Runnable chore) {
        try {
            chore.run();
        } catch (KafkaException | BadInputException e) {
            LOG.debug("{} failed for now", name, e);
        }
    }

    private static void repeat(Duration period, String name, Runnable chore) {
        try {
            while (true) {
                Thread.sleep(period.toMillis());
                attempt(name, chore);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
