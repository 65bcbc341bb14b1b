package io.totostreams.streams.internal.topology;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.incidents.IncidentOutput;
import io.totostreams.pipeline.internal.incidents.IncidentStage;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.streams.internal.state.KafkaByteStore;
import java.time.Duration;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Runs the {@link IncidentStage} inside Kafka Streams. */
final class IncidentProcessor extends ContextualProcessor<String, Signal, String, Object> implements IncidentOutput {
    private static final Duration TICK = Duration.ofSeconds(1);

    private final BooleanSupplier running;
    private final MeterRegistry registry;
    private @Nullable IncidentStage stage;

    IncidentProcessor(BooleanSupplier running, MeterRegistry registry) {
        this.running = running;
        this.registry = registry;
    }

    @Override
    public void init(ProcessorContext<String, Object> context) {
        super.init(context);
        IncidentStage started = new IncidentStage(
                new KafkaByteStore(context.getStateStore(Topics.INCIDENT_STORE)), this, context.currentSystemTimeMs());
        stage = started;
        // A counter that first appears at 1 shows no increase in Prometheus.
        for (Alert.Kind kind : Alert.Kind.values()) {
            Stream.of(AlertRecord.PAGE, AlertRecord.NOTICE).forEach(severity -> fired(kind.label(), false, severity));
        }
        context.schedule(TICK, PunctuationType.WALL_CLOCK_TIME, now -> {
            if (!running.getAsBoolean()) {
                started.stall(now);
            }
            started.advance(now);
        });
    }

    @Override
    public void process(Record<String, Signal> record) {
        Objects.requireNonNull(stage).take(record.value(), context().currentSystemTimeMs());
    }

    @Override
    public void alert(AlertRecord alert) {
        if (alert.firing()) {
            fired(alert.kind(), alert.replayed(), String.valueOf(alert.severity()))
                    .increment();
        }
        forward(alert.subject().series(), alert);
    }

    @Override
    public void incident(IncidentRecord incident) {
        forward(incident.id(), incident);
    }

    private Counter fired(String kind, boolean replayed, String severity) {
        return registry.counter(
                "toto.alerts", "kind", kind, "replayed", Boolean.toString(replayed), "severity", severity);
    }

    private void forward(String key, Object value) {
        context().forward(new Record<>(key, value, context().currentSystemTimeMs()));
    }
}
