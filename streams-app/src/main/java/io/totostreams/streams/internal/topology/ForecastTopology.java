package io.totostreams.streams.internal.topology;

import static io.totostreams.streams.internal.topology.Branches.only;
import static io.totostreams.streams.internal.topology.Branches.send;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.forecasts.ModelAssignments;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.Backlog;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.kstream.Repartitioned;

/** Points in; forecasts, history and rejected records out. */
public record ForecastTopology(
        Settings settings,
        Transcoder transcoder,
        ModelAssignments assignments,
        Calendar calendar,
        Backlog backlog,
        PipelineMetrics metrics,
        TaskRequests requests) {

    public Topology build() {
        StreamsBuilder builder = new StreamsBuilder();
        addTo(builder);
        return builder.build();
    }

    /** Returns the forecasts, by series. */
    public KStream<String, Forecast> addTo(StreamsBuilder builder) {
        Topics topics = settings.topics();
        ThreadLocal<TimeShare> shares = ThreadLocal.withInitial(TimeShare::new);
        // Kafka Streams would fail on a record that has no timestamp.
        Consumed<byte[], byte[]> input = Consumed.with(Serdes.ByteArray(), Serdes.ByteArray())
                .withTimestampExtractor(
                        (record, previous) -> record.timestamp() < 0 ? System.currentTimeMillis() : record.timestamp())
                .withName("toto-input");
        // By pattern even if all are named: Kafka Streams stops for a named topic that is deleted.
        KStream<String, Object> routed = builder.stream(topics.inputPattern(), input)
                .process(() -> new Router(settings, transcoder, metrics, shares), Named.as("toto-route"));
        Serializer<RejectedRecord> rejected = (topic, record) -> record.bytes();
        send(only(routed, RejectedRecord.class, "route-rejected"), rejected, "route-rejected", topics.rejected());

        KStream<String, Object> results = only(routed, Routed.class, "points")
                .repartition(Repartitioned.with(Serdes.String(), RecordSerdes.routed())
                        .withName(Topics.BY_GROUP)
                        .withNumberOfPartitions(topics.partitions()))
                .process(
                        new GroupProcessor.Supplier(
                                settings, assignments, calendar, backlog, metrics, requests, shares),
                        Named.as("toto-forecast"));
        KStream<String, Forecast> forecasts = only(results, Forecast.class, "forecasts");
        send(forecasts, RecordSerdes.serializer(transcoder, RecordType.FORECAST), "forecasts", topics.forecasts());
        send(
                only(results, ClosedStep.class, "history"),
                RecordSerdes.serializer(transcoder, RecordType.CLOSED_STEP),
                "history",
                topics.history());
        send(
                only(results, RejectedRecord.class, "forecast-rejected"),
                rejected,
                "forecast-rejected",
                topics.rejected());
        Branches.sendInternal(results, topics);
        if (settings.wantsOutlooks()) {
            KStream<String, Forecast> outlooks = only(results, OutlookRecord.class, "outlooks")
                    .mapValues(OutlookRecord::forecast, Named.as("toto-unwrap-outlooks"));
            send(outlooks, RecordSerdes.serializer(transcoder, RecordType.FORECAST), "outlooks", topics.outlooks());
        }
        if (settings.wantsTotals()) {
            KStream<String, Forecast> totals = only(results, TotalsRecord.class, "totals")
                    .mapValues(TotalsRecord::forecast, Named.as("toto-unwrap-totals"));
            send(totals, RecordSerdes.serializer(transcoder, RecordType.FORECAST), "totals", topics.totals());
        }
        return forecasts;
    }
}
