package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import io.totostreams.pipeline.internal.group.PartitionContext;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.StepContext;
import io.totostreams.streams.internal.forget.ForgetWorker;
import io.totostreams.streams.internal.kafka.KafkaByteStore;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Runs one partition's {@link GroupScheduler} inside Kafka Streams. */
final class GroupProcessor implements Processor<String, Routed, String, Object> {
    private static final Duration BUSY_TICK = Duration.ofMillis(10);
    private static final Duration IDLE_TICK = Duration.ofMillis(500);

    /** Well inside the four resends after which Alertmanager ends an alert. */
    private static final Duration BETWEEN_ROLL_CALLS = Duration.ofMinutes(1);

    private final ServiceTopology service;
    private final ThreadLocal<TimeShare> shares;

    /** After an aborted transaction the store goes back in time, so nothing derived from it may outlive the task. */
    private @Nullable Running running;

    GroupProcessor(ServiceTopology service, ThreadLocal<TimeShare> shares) {
        this.service = service;
        this.shares = shares;
    }

    @Override
    public void init(ProcessorContext<String, Object> context) {
        running = new Running(context);
    }

    @Override
    public void process(Record<String, Routed> record) {
        Objects.requireNonNull(running).add(record.key(), record.value());
    }

    @Override
    public void close() {
        Optional.ofNullable(running).ifPresent(Running::close);
        running = null;
    }

    private final class Running {
        private final ProcessorContext<String, Object> context;
        private final int partition;
        private final Forwarder out;
        private final GroupScheduler groups;
        private final ForgetWorker forgetting;
        private final GroupTask task;
        private final Runnable leave;
        private final Ticker ticker;
        private final InstantSource clock = service.tasks().clock();
        private long rollCallMillis;

        Running(ProcessorContext<String, Object> context) {
            Settings settings = service.settings();
            GroupStore store = new GroupStore(new KafkaByteStore(context.getStateStore(Topics.GROUP_STORE)));
            this.context = context;
            partition = context.taskId().partition();
            out = new Forwarder(context, service.metrics(), clock);
            groups = new GroupScheduler(
                    new PartitionContext(
                            settings.jobs(),
                            new StepContext(store, settings.limits(), settings.timing(), out, settings.replicaLabels()),
                            new ForecastContext(
                                    new PartitionModels(service.assignments(), settings.jobs()), service.calendar()),
                            settings.alerts(),
                            service.metrics().counts(),
                            out::signal,
                            (group, routed) -> Child.REROUTED.forward(context, group, routed),
                            clock),
                    clock.millis());
            forgetting = new ForgetWorker(service.tasks().orders(), partition, settings, clock);
            task = new GroupTask(groups);
            leave = service.tasks().add(partition, task);
            ticker = new Ticker(context, this::work);
            ticker.every(BUSY_TICK);
        }

        void add(String group, Routed routed) {
            long now = clock.millis();
            shares.get().recordRead(now);
            groups.add(group, routed, now);
            ticker.every(BUSY_TICK);
        }

        void close() {
            leave.run();
            ticker.stop();
            groups.close();
            shares.get().leave(this);
        }

        private void work() {
            long now = clock.millis();
            if (!shares.get().mayWork(this, now)) {
                ticker.every(BUSY_TICK);
                return;
            }

            groups.advance(now, service.backlog().settled(partition, now));
            forgetting
                    .work(groups::planToForget)
                    .ifPresent(receipt -> Child.RECEIPTS.forward(context, receipt.key(), receipt.toBytes()));
            if (now >= rollCallMillis) {
                rollCallMillis = now + BETWEEN_ROLL_CALLS.toMillis();
                groups.alerts().answerRollCall();
                out.signal(new Signal.RollCallEnd(
                        partition, service.settings().topics().partitions()));
            }
            boolean wasAsked = task.reportAndAnswer();
            shares.get().worked(now, clock.millis() - now);
            if (groups.isBusy()) {
                service.backlog().hurry();
            }
            ticker.every(groups.isBusy() || forgetting.isBusy() || wasAsked ? BUSY_TICK : IDLE_TICK);
        }
    }
}
