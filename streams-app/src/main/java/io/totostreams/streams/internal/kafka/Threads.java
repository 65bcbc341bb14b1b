package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts an instance's background threads, so that none can fail unseen. Thread-safe. */
public final class Threads {
    private static final Logger LOG = LoggerFactory.getLogger(Threads.class);

    private final AtomicReference<Throwable> death = new AtomicReference<>();
    private final AtomicLong survived = new AtomicLong();

    /** Whatever the work throws fails the instance. */
    public Thread start(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        thread.setUncaughtExceptionHandler((dead, thrown) -> {
            // Before the log, which may fail too if the heap is full.
            death.compareAndSet(null, thrown);
            LOG.error("the thread {} has died", name, thrown);
        });
        thread.start();
        return thread;
    }

    /** What the first thread to die threw. */
    public @Nullable Throwable death() {
        return death.get();
    }

    /** Counts an unexpected exception, and returns. Those of an outage or a refusal are the caller's to handle. */
    public void survive(Runnable work) {
        try {
            work.run();
        } catch (RuntimeException e) {
            if (isExpected(e)) {
                throw e;
            }
            count(e);
        }
    }

    /** How many unexpected exceptions there have been that ended no thread. */
    public long survived() {
        return survived.get();
    }

    /** For an exception that a thread has caught, and goes on after. */
    void countIfUnexpected(RuntimeException caught) {
        if (!isExpected(caught)) {
            count(caught);
        }
    }

    private static boolean isExpected(RuntimeException caught) {
        return caught instanceof KafkaException || caught instanceof BadInputException;
    }

    private void count(RuntimeException unexpected) {
        long total = survived.incrementAndGet();
        if (Long.bitCount(total) == 1) {
            LOG.error(
                    "{} goes on after a failure ({} so far)",
                    Thread.currentThread().getName(),
                    total,
                    unexpected);
        }
    }
}
