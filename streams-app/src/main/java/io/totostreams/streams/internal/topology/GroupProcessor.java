package io.totostreams.streams.internal.topology;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.streams.internal.groups.Groups;
import io.totostreams.streams.internal.groups.Task;
import io.totostreams.streams.internal.settings.Settings;
import io.totostreams.streams.internal.state.GroupStore;
import io.totostreams.streams.internal.state.RoutedPoint;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/** Runs one partition's {@link Groups} inside Kafka Streams. */
final class GroupProcessor extends ContextualProcessor<String, byte[], String, Outgoing> {
    private static final Duration TICK = Duration.ofMillis(10);

    record Supplier(Settings settings, Engine engine, Backlog backlog, Activity activity)
            implements ProcessorSupplier<String, byte[], String, Outgoing> {
        @Override
        public Processor<String, byte[], String, Outgoing> get() {
            return new GroupProcessor(this);
        }

        @Override
        public Set<StoreBuilder<?>> stores() {
            return Set.of(GroupStore.builder());
        }
    }

    private final Supplier shared;
    private @Nullable Groups groups;

    private GroupProcessor(Supplier shared) {
        this.shared = shared;
    }

    @Override
    public void init(ProcessorContext<String, Outgoing> context) {
        super.init(context);
        Task task = new Task(
                shared.settings(),
                shared.engine().network(),
                shared.engine().newForecaster(),
                new GroupStore(context.getStateStore(GroupStore.NAME)),
                new Forwarder(context, shared.activity()),
                shared.activity().warmUps());
        Groups loaded = new Groups(task, context.currentSystemTimeMs());
        groups = loaded;
        int partition = context.taskId().partition();
        shared.activity().reportIdle(partition, 0);
        context.schedule(TICK, PunctuationType.WALL_CLOCK_TIME, now -> {
            loaded.advance(now, shared.backlog().settledMillis(partition, now));
            shared.activity().reportIdle(partition, loaded.idleAsOf());
        });
    }

    @Override
    public void process(Record<String, byte[]> record) {
        Objects.requireNonNull(groups)
                .add(record.key(), RoutedPoint.from(record.value()), context().currentSystemTimeMs());
    }

    /** After an aborted transaction the store goes back in time, so nothing derived from it may outlive the task. */
    @Override
    public void close() {
        if (groups != null) {
            groups.close();
            groups = null;
            shared.activity().reportClosed(context().taskId().partition());
        }
    }
}
