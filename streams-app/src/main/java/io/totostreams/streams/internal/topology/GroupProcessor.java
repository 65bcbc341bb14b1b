package io.totostreams.streams.internal.topology;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.forecasts.ForecastContext;
import io.totostreams.pipeline.internal.forecasts.ModelAssignments;
import io.totostreams.pipeline.internal.forecasts.PartitionModels;
import io.totostreams.pipeline.internal.groups.GroupScheduler;
import io.totostreams.pipeline.internal.groups.PartitionContext;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.steps.GroupStore;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.pipeline.internal.steps.StepContext;
import io.totostreams.streams.internal.forget.ForgetOrder;
import io.totostreams.streams.internal.forget.ForgetWorker;
import io.totostreams.streams.internal.kafka.Backlog;
import io.totostreams.streams.internal.state.KafkaByteStore;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/** Runs one partition's {@link GroupScheduler} inside Kafka Streams. */
final class GroupProcessor extends ContextualProcessor<String, Routed, String, Object> {
    private static final Duration BUSY_TICK = Duration.ofMillis(10);

    /** Every punctuation costs a commit, so an idle task has few. */
    private static final Duration IDLE_TICK = Duration.ofMillis(500);

    private static final Duration ANSWERING = Duration.ofMillis(100);

    record Supplier(
            Settings settings,
            ModelAssignments assignments,
            Calendar calendar,
            Backlog backlog,
            PipelineMetrics metrics,
            TaskRequests requests,
            ThreadLocal<TimeShare> shares)
            implements ProcessorSupplier<String, Routed, String, Object> {
        @Override
        public Processor<String, Routed, String, Object> get() {
            return new GroupProcessor(this);
        }

        @Override
        public Set<StoreBuilder<?>> stores() {
            return Set.of(KafkaByteStore.builder(Topics.GROUP_STORE));
        }
    }

    private final Supplier shared;
    private @Nullable GroupScheduler groups;
    private @Nullable ForgetWorker forgetting;
    private Queue<Consumer<GroupScheduler>> questions = new ArrayDeque<>();
    private @Nullable Cancellable ticker;
    private Duration tick = Duration.ZERO;

    private GroupProcessor(Supplier shared) {
        this.shared = shared;
    }

    @Override
    public void init(ProcessorContext<String, Object> context) {
        super.init(context);
        Settings settings = shared.settings();
        GroupStore store = new GroupStore(new KafkaByteStore(context.getStateStore(Topics.GROUP_STORE)));
        Forwarder out = new Forwarder(context, shared.metrics());
        PartitionContext partition = new PartitionContext(
                settings.jobs(),
                new StepContext(store, settings.limits(), settings.timing(), out, settings.replicaLabels()),
                new ForecastContext(new PartitionModels(shared.assignments(), settings.jobs()), shared.calendar()),
                shared.metrics().counts(),
                out::toGroup);
        groups = new GroupScheduler(partition, context.currentSystemTimeMs());
        int number = context.taskId().partition();
        forgetting = new ForgetWorker(shared.requests().orders(), ForgetOrder.Stage.FORECASTS, number, settings);
        questions = shared.requests().queries().open(number);
        shared.metrics().reportIdle(number, 0);
        tickEvery(BUSY_TICK);
    }

    @Override
    public void process(Record<String, Routed> record) {
        long now = context().currentSystemTimeMs();
        shared.shares().get().recordRead(now);
        Objects.requireNonNull(groups).add(record.key(), record.value(), now);
        tickEvery(BUSY_TICK);
    }

    private void punctuate(long now) {
        TimeShare share = shared.shares().get();
        if (!share.mayWork(this, now)) {
            tickEvery(BUSY_TICK);
            return;
        }
        GroupScheduler running = Objects.requireNonNull(groups);
        int partition = context().taskId().partition();
        long started = System.nanoTime();
        running.advance(now, shared.backlog().settled(partition, now));
        ForgetWorker worker = Objects.requireNonNull(forgetting);
        worker.work(running::planToForget)
                .ifPresent(receipt -> context().forward(new Record<>(receipt.key(), receipt, now)));
        answerQuestions(running);
        share.worked(now, Duration.ofNanos(System.nanoTime() - started).toMillis());
        shared.metrics().reportIdle(partition, running.idleAsOf());
        if (running.isBusy()) {
            shared.backlog().hurry();
        }
        tickEvery(running.isBusy() || worker.isBusy() || !questions.isEmpty() ? BUSY_TICK : IDLE_TICK);
    }

    /** An idle thread comes here only twice a second, so one question at a time would keep the others waiting. */
    private void answerQuestions(GroupScheduler running) {
        long deadline = System.nanoTime() + ANSWERING.toNanos();
        while (!questions.isEmpty() && System.nanoTime() - deadline < 0) {
            questions.remove().accept(running);
        }
    }

    /** A period of zero stops the ticks. */
    private void tickEvery(Duration period) {
        if (!period.equals(tick)) {
            if (ticker != null) {
                ticker.cancel();
            }
            ticker = period.isZero()
                    ? null
                    : context().schedule(period, PunctuationType.WALL_CLOCK_TIME, this::punctuate);
            tick = period;
        }
    }

    /** After an aborted transaction the store goes back in time, so nothing derived from it may outlive the task. */
    @Override
    public void close() {
        if (groups != null) {
            groups.close();
            groups = null;
            shared.shares().get().leave(this);
            shared.requests().queries().close(context().taskId().partition(), questions);
            // A task that is revived starts the same processor again.
            tickEvery(Duration.ZERO);
            shared.metrics().reportClosed(context().taskId().partition());
        }
    }
}
