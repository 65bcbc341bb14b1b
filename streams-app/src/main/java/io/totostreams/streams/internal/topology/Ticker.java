package io.totostreams.streams.internal.topology;

import java.time.Duration;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/** Has Kafka Streams call a task by the wall clock, at a pace that the task may change. Every call costs a commit. */
final class Ticker {
    private final ProcessorContext<?, ?> context;
    private final Runnable work;
    private @Nullable Cancellable scheduled;
    private Duration period = Duration.ZERO;

    Ticker(ProcessorContext<?, ?> context, Runnable work) {
        this.context = context;
        this.work = work;
    }

    void every(Duration wanted) {
        if (!wanted.equals(period)) {
            stop();
            scheduled = context.schedule(wanted, PunctuationType.WALL_CLOCK_TIME, kafkasTime -> work.run());
            period = wanted;
        }
    }

    /** A task that is revived starts the same processor again, and its old ticks would go on. */
    void stop() {
        if (scheduled != null) {
            scheduled.cancel();
        }
    }
}
