package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.streams.internal.kafka.KafkaByteStore;
import java.time.Duration;
import java.util.Objects;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link IncidentStage} inside Kafka Streams. It runs with alerts off too, since other instances may have them
 * on.
 */
final class IncidentProcessor extends ContextualProcessor<String, Signal, String, Object> implements IncidentOutput {
    private static final Duration URGENT_TICK = Duration.ofMillis(100);
    private static final Duration TICK = Duration.ofSeconds(1);

    private record Running(IncidentStage stage, Ticker ticker, Runnable leave) {}

    private final ServiceTopology service;
    private @Nullable Running running;

    IncidentProcessor(ServiceTopology service) {
        this.service = service;
    }

    @Override
    public void init(ProcessorContext<String, Object> context) {
        super.init(context);

        ByteStore store = new KafkaByteStore(context.getStateStore(Topics.INCIDENT_STORE));
        running = new Running(
                new IncidentStage(store, this, now()),
                new Ticker(context, this::advance),
                service.tasks().add(new IncidentStore(store)));
        running.ticker().every(TICK);
    }

    @Override
    public void process(Record<String, Signal> record) {
        Running current = Objects.requireNonNull(running);
        current.stage().take(record.value(), now());
        setPace(current, now());
    }

    @Override
    public void alert(AlertRecord alert) {
        service.metrics().countAlert(alert);
        Child.ALERTS.forward(context(), alert.subject().series(), alert);
    }

    @Override
    public void incident(IncidentRecord incident) {
        Child.INCIDENTS.forward(context(), incident.id(), incident);
    }

    @Override
    public void close() {
        if (running != null) {
            running.leave().run();
            running.ticker().stop();
            running = null;
        }
    }

    private long now() {
        return service.tasks().clock().millis();
    }

    private void advance() {
        long now = now();
        Running current = Objects.requireNonNull(running);
        if (!service.tasks().isRunning()) {
            current.stage().stall(now);
        }
        current.stage().advance(now);
        setPace(current, now);
    }

    private static void setPace(Running current, long now) {
        current.ticker().every(current.stage().isUrgent(now) ? URGENT_TICK : TICK);
    }
}
