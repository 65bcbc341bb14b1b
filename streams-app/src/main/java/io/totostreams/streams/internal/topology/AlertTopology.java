package io.totostreams.streams.internal.topology;

import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.alerts.AlertContext;
import io.totostreams.pipeline.internal.alerts.AlertPartition;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.state.KafkaByteStore;
import java.time.Duration;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Forecasts and history in; alerts out. Both inputs are keyed by series, so they meet without being keyed again.
 *
 * @param settledMillis the wall-clock time up to which the forecasting stage has all its input
 */
public record AlertTopology(
        Settings settings,
        Transcoder transcoder,
        Calendar calendar,
        LongSupplier settledMillis,
        MeterRegistry registry) {
    private static final Logger LOG = LoggerFactory.getLogger(AlertTopology.class);
    private static final Duration SWEEP_PERIOD = Duration.ofSeconds(1);

    public Topology build() {
        Topics topics = settings.topics();
        return new Topology()
                .addSource(
                        "results",
                        new StringDeserializer(),
                        RecordSerdes.results(transcoder, topics),
                        topics.forecasts(),
                        topics.history())
                .addProcessor("judge", AlertProcessor::new, "results")
                .addStateStore(KafkaByteStore.builder(Topics.ALERT_STORE), "judge")
                .addSink(
                        "alerts",
                        topics.alerts(),
                        new StringSerializer(),
                        RecordSerdes.serializer(transcoder, RecordType.ALERT),
                        "judge");
    }

    /** Runs one partition's {@link AlertPartition} inside Kafka Streams. */
    private final class AlertProcessor extends ContextualProcessor<String, RecordSerdes.Result, String, AlertRecord> {
        private @Nullable AlertPartition partition;

        /** When the oldest record since the last sweep was written, which shows how far behind this stage is. */
        private long oldestRecordMillis = Long.MAX_VALUE;

        @Override
        public void init(ProcessorContext<String, AlertRecord> context) {
            super.init(context);
            ByteStore store = new KafkaByteStore(context.getStateStore(Topics.ALERT_STORE));
            partition = new AlertPartition(
                    new AlertContext(settings, calendar, store, this::send), context.currentSystemTimeMs());
            context.schedule(SWEEP_PERIOD, PunctuationType.WALL_CLOCK_TIME, now -> {
                Objects.requireNonNull(partition).sweep(now, Math.min(oldestRecordMillis, settledMillis.getAsLong()));
                oldestRecordMillis = Long.MAX_VALUE;
            });
        }

        @Override
        public void process(Record<String, RecordSerdes.Result> record) {
            oldestRecordMillis = Math.min(oldestRecordMillis, record.timestamp());
            RecordSerdes.Result result = record.value();
            long now = context().currentSystemTimeMs();
            if (result.record() instanceof Forecast forecast) {
                Objects.requireNonNull(partition).take(forecast, now);
            } else if (result.record() instanceof ClosedStep step) {
                Objects.requireNonNull(partition).take(step, now);
            } else if (result.failure() instanceof IllegalArgumentException foreign) {
                RecordMetadata source = context().recordMetadata().orElseThrow();
                LOG.warn(
                        "skipping {}-{} offset {}, which is not ours: {}",
                        source.topic(),
                        source.partition(),
                        source.offset(),
                        foreign.getMessage());
            } else if (result.failure() != null) {
                throw result.failure();
            }
        }

        private void send(AlertRecord alert) {
            if (alert.firing()) {
                registry.counter("toto.alerts", "kind", alert.kind(), "replayed", Boolean.toString(alert.replayed()))
                        .increment();
            }
            context()
                    .forward(new Record<>(
                            alert.subject().series(), alert, context().currentSystemTimeMs()));
        }
    }
}
