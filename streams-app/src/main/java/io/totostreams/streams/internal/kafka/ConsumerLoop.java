package io.totostreams.streams.internal.kafka;

import java.time.Duration;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.errors.InterruptException;

/** Takes turns with a consumer on a thread of its own until it is closed, and then closes the consumer. */
public final class ConsumerLoop implements AutoCloseable {
    private static final Duration LONGEST_CLOSE = Duration.ofSeconds(5);

    /** One poll, and what follows from it. */
    public interface Turn {
        void take() throws InterruptedException;
    }

    private final Thread thread;

    public ConsumerLoop(Threads threads, String name, Consumer<?, ?> consumer, Turn turn) {
        thread = threads.start(name, () -> run(consumer, turn));
    }

    /** Waits briefly for the consumer to leave its group, so that another instance can take over at once. */
    @Override
    public void close() {
        thread.interrupt();
        try {
            thread.join(LONGEST_CLOSE.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void run(Consumer<?, ?> consumer, Turn turn) {
        try (consumer) {
            try {
                while (true) {
                    turn.take();
                }
            } catch (InterruptedException | InterruptException e) {
                // Leaving the group takes a thread that is not interrupted.
                Thread.interrupted();
            }
        }
    }
}
