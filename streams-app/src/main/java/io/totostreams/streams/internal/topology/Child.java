package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** A node under one of our processors, which forwards to it by its name, and only records of one type. */
record Child<T>(String name) {
    static final Child<byte[]> REJECTED_INPUT = new Child<>("toto-send-route-rejected");
    static final Child<Routed> BY_GROUP = ofRepartition(Topics.BY_GROUP);

    static final Child<byte[]> REJECTED_POINTS = new Child<>("toto-send-forecast-rejected");
    static final Child<Routed> REROUTED = new Child<>("toto-send-rerouted");
    static final Child<ClosedStep> HISTORY = new Child<>("toto-send-history");
    static final Child<Forecast> FORECASTS = new Child<>("toto-forecasts");
    static final Child<Forecast> OUTLOOKS = new Child<>("toto-send-outlooks");
    static final Child<Forecast> TOTALS = new Child<>("toto-send-totals");
    static final Child<byte[]> RECEIPTS = new Child<>("toto-send-receipts");
    static final Child<Signal> SIGNALS = ofRepartition(Topics.SIGNALS);

    static final Child<AlertRecord> ALERTS = new Child<>("toto-send-alerts");
    static final Child<IncidentRecord> INCIDENTS = new Child<>("toto-send-incidents");

    /** Kafka Streams starts a repartition with a node of this name. */
    private static <T> Child<T> ofRepartition(String repartition) {
        return new Child<>(repartition + "-repartition-filter");
    }

    /**
     * Records carry the machine's time, never event time: retention would delete a replay of old data within minutes.
     */
    void forward(ProcessorContext<String, Object> context, @Nullable String key, T value, Header... headers) {
        context.forward(new Record<>(key, value, context.currentSystemTimeMs(), new RecordHeaders(headers)), name);
    }

    /** What its parent forwards to it. */
    @SuppressWarnings("unchecked")
    KStream<String, T> of(KStream<String, ?> parent) {
        return (KStream<String, T>) parent;
    }

    /** The DSL gives a sink a whole Serde, though it only writes. */
    Produced<String, T> writtenBy(Serializer<T> serializer) {
        Serde<T> serde = Serdes.serdeFrom(serializer, (topic, bytes) -> {
            throw new UnsupportedOperationException("nothing here reads " + topic);
        });
        return Produced.with(Serdes.String(), serde).withName(name);
    }
}
