package io.totostreams.streams.internal.topology;

import static io.totostreams.streams.internal.topology.Branches.only;
import static io.totostreams.streams.internal.topology.Branches.send;

import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.alerts.AlertContext;
import io.totostreams.pipeline.internal.alerts.AlertHandover;
import io.totostreams.pipeline.internal.alerts.AlertPartition;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.forget.ForgetOrder;
import io.totostreams.streams.internal.forget.ForgetOrders;
import io.totostreams.streams.internal.forget.ForgetWorker;
import io.totostreams.streams.internal.state.KafkaByteStore;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/**
 * Forecasts and history in; alerts and incidents out. Both inputs are keyed by series, so they meet without being keyed
 * again. Alerts are few, so one partition can tie them all into incidents.
 *
 * @param settledMillis the wall-clock time up to which the forecasting stage has all its input
 * @param running whether both stages have their partitions, as far as this instance can tell
 */
public record AlertTopology(
        Settings settings,
        Transcoder transcoder,
        Calendar calendar,
        LongSupplier settledMillis,
        BooleanSupplier running,
        MeterRegistry registry,
        ForgetOrders orders) {
    private static final Duration SWEEP_PERIOD = Duration.ofSeconds(1);

    public Topology build() {
        Topics topics = settings.topics();
        StreamsBuilder builder = new StreamsBuilder()
                .addStateStore(KafkaByteStore.builder(Topics.ALERT_STORE))
                .addStateStore(KafkaByteStore.builder(Topics.INCIDENT_STORE));
        KStream<String, Object> judged = builder.stream(
                        List.of(topics.forecasts(), topics.history()),
                        Consumed.with(Serdes.String(), RecordSerdes.forSource(RecordSerdes.results(transcoder, topics)))
                                .withName("results"))
                .process(AlertProcessor::new, Named.as("judge"), Topics.ALERT_STORE);
        Branches.sendInternal(judged, topics);
        send(
                only(judged, ClosedStep.class, "handovers"),
                RecordSerdes.serializer(transcoder, RecordType.CLOSED_STEP),
                "handovers",
                topics.history());
        KStream<String, Object> records = only(judged, Signal.class, "signals")
                .repartition(Repartitioned.with(Serdes.String(), RecordSerdes.signals())
                        .withName(Topics.SIGNALS)
                        .withNumberOfPartitions(1))
                .process(() -> new IncidentProcessor(running, registry), Named.as("incidents"), Topics.INCIDENT_STORE);
        send(
                only(records, AlertRecord.class, "alerts"),
                RecordSerdes.serializer(transcoder, RecordType.ALERT),
                "alerts",
                topics.alerts());
        send(
                only(records, IncidentRecord.class, "incidents"),
                RecordSerdes.serializer(transcoder, RecordType.INCIDENT),
                "incidents",
                topics.incidents());
        return builder.build();
    }

    /** Runs one partition's {@link AlertPartition} inside Kafka Streams. */
    private final class AlertProcessor extends ContextualProcessor<String, RecordSerdes.Result, String, Object> {
        private @Nullable AlertPartition partition;

        /** When the oldest record since the last sweep was written, which shows how far behind this stage is. */
        private long oldestRecordMillis = Long.MAX_VALUE;

        @Override
        public void init(ProcessorContext<String, Object> context) {
            super.init(context);
            ByteStore store = new KafkaByteStore(context.getStateStore(Topics.ALERT_STORE));
            AlertPartition started = new AlertPartition(
                    new AlertContext(settings, calendar, store, this::signal, this::handOver),
                    context.currentSystemTimeMs());
            partition = started;
            ForgetWorker forgetting = new ForgetWorker(
                    orders, ForgetOrder.Stage.ALERTS, context.taskId().partition(), settings);
            context.schedule(SWEEP_PERIOD, PunctuationType.WALL_CLOCK_TIME, now -> {
                started.sweep(now, Math.min(oldestRecordMillis, settledMillis.getAsLong()));
                oldestRecordMillis = Long.MAX_VALUE;
                forgetting
                        .work(selection -> started.planToForget(selection, context::currentSystemTimeMs))
                        .ifPresent(receipt -> context.forward(new Record<>(receipt.key(), receipt, now)));
            });
        }

        @Override
        public void process(Record<String, RecordSerdes.Result> record) {
            oldestRecordMillis = Math.min(oldestRecordMillis, record.timestamp());
            RecordSerdes.Result result = record.value();
            Header handover = record.headers().lastHeader(AlertHandover.HEADER);
            long now = context().currentSystemTimeMs();
            if (result.record() instanceof Forecast forecast) {
                Objects.requireNonNull(partition).take(forecast, now);
            } else if (result.record() instanceof ClosedStep step && handover != null) {
                Objects.requireNonNull(partition).take(new AlertHandover(step, handover.value()), now);
            } else if (result.record() instanceof ClosedStep step) {
                Objects.requireNonNull(partition).take(step, now);
            } else if (result.failure() instanceof IllegalArgumentException foreign) {
                RecordMetadata source = context().recordMetadata().orElseThrow();
                transcoder.skip(source.topic(), source.partition(), source.offset(), foreign);
            } else if (result.failure() != null) {
                throw result.failure();
            }
        }

        private void handOver(AlertHandover handover) {
            Record<String, Object> record = new Record<>(
                    handover.carrier().subject().series(),
                    handover.carrier(),
                    context().currentSystemTimeMs());
            record.headers().add(AlertHandover.HEADER, handover.bytes());
            context().forward(record);
        }

        /** Kafka Streams drops a record with no key at a repartition. */
        private void signal(Signal signal) {
            context().forward(new Record<>("", signal, context().currentSystemTimeMs()));
        }
    }
}
