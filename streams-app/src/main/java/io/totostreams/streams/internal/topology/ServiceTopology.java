package io.totostreams.streams.internal.topology;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.pipeline.internal.group.RoutedMapper;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.incident.SignalMapper;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.kafka.Backlog;
import io.totostreams.streams.internal.kafka.KafkaByteStore;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.kstream.Repartitioned;

/**
 * Points in; history, forecasts, alerts and incidents out. Points are keyed by group, so that a group's series meet in
 * one partition. Alerts are few, so one partition can tie them all into incidents.
 *
 * <p>It has the same shape with alerts off, since all the instances of one application must agree on that.
 */
public record ServiceTopology(
        Settings settings,
        Transcoder transcoder,
        ModelAssignments assignments,
        Calendar calendar,
        Backlog backlog,
        PipelineMetrics metrics,
        LocalTasks tasks) {
    /** For the re-keyed topic. */
    public static final Serde<Routed> ROUTED = Serdes.serdeFrom(
            (topic, point) -> RoutedMapper.toBytes(point), (topic, bytes) -> RoutedMapper.fromBytes(bytes));

    private static final Serde<Signal> SIGNAL = Serdes.serdeFrom(
            (topic, signal) -> SignalMapper.toBytes(signal), (topic, bytes) -> SignalMapper.fromBytes(bytes));

    /** How many more nodes the second release had, and how many more again for outlooks and for totals. */
    private static final int SPARE_NODES = 3;

    private static final int NODES_PER_OPTION = 4;

    public Topology build() {
        StreamsBuilder builder = new StreamsBuilder();
        addTo(builder);
        return builder.build();
    }

    /** Returns the forecasts, by series. */
    public KStream<String, Forecast> addTo(StreamsBuilder builder) {
        Topics topics = settings.topics();
        ThreadLocal<TimeShare> shares = ThreadLocal.withInitial(TimeShare::new);
        builder.addStateStore(KafkaByteStore.builder(Topics.GROUP_STORE))
                .addStateStore(KafkaByteStore.builder(Topics.INCIDENT_STORE));

        // Kafka Streams would fail on a record that has no timestamp.
        Consumed<byte[], byte[]> input = Consumed.with(Serdes.ByteArray(), Serdes.ByteArray())
                .withTimestampExtractor((record, previous) ->
                        record.timestamp() < 0 ? tasks.clock().millis() : record.timestamp())
                .withName("toto-input");
        // By pattern even if all are named: Kafka Streams stops for a named topic that is deleted.
        KStream<String, Object> router = builder.stream(topics.inputPattern(), input)
                .process(() -> new Router(this, shares), Named.as("toto-route"));
        send(router, Child.REJECTED_INPUT, topics.rejected());

        KStream<String, Object> groups = Child.BY_GROUP
                .of(router)
                .repartition(Repartitioned.with(Serdes.String(), ROUTED)
                        .withName(Topics.BY_GROUP)
                        .withNumberOfPartitions(topics.partitions()))
                .process(() -> new GroupProcessor(this, shares), Named.as("toto-forecast"), Topics.GROUP_STORE);
        send(groups, Child.HISTORY, RecordType.CLOSED_STEP, topics.history());
        send(groups, Child.OUTLOOKS, RecordType.FORECAST, topics.outlooks());
        send(groups, Child.TOTALS, RecordType.FORECAST, topics.totals());
        send(groups, Child.REJECTED_POINTS, topics.rejected());
        send(groups, Child.RECEIPTS, topics.layout());
        // By a function, or Kafka Streams would see a cycle.
        Child.REROUTED
                .of(groups)
                .to((key, value, context) -> topics.byGroup(), Child.REROUTED.writtenBy(ROUTED.serializer()));

        KStream<String, Object> incidents = Child.SIGNALS
                .of(groups)
                .repartition(Repartitioned.with(Serdes.String(), SIGNAL)
                        .withName(Topics.SIGNALS)
                        .withNumberOfPartitions(1))
                .process(() -> new IncidentProcessor(this), Named.as("toto-incidents"), Topics.INCIDENT_STORE);
        send(incidents, Child.ALERTS, RecordType.ALERT, topics.alerts());
        send(incidents, Child.INCIDENTS, RecordType.INCIDENT, topics.incidents());

        KStream<String, Forecast> forecasts =
                Child.FORECASTS.of(groups).mapValues(forecast -> forecast, Named.as(Child.FORECASTS.name()));
        send(forecasts, new Child<>("toto-send-forecasts"), RecordType.FORECAST, topics.forecasts());
        keepNumbering(groups);
        return forecasts;
    }

    /**
     * Kafka Streams names an application's unnamed stores by how many nodes came before them, so ours must stay as
     * many.
     * Nothing is forwarded to these.
     */
    private void keepNumbering(KStream<String, Object> parent) {
        int spare = SPARE_NODES
                + (settings.wantsOutlooks() ? NODES_PER_OPTION : 0)
                + (settings.wantsTotals() ? NODES_PER_OPTION : 0);
        for (int node = 0; node < spare; node++) {
            parent.filter((key, value) -> false, Named.as("toto-spare-" + node));
        }
    }

    private <T> void send(KStream<String, ?> parent, Child<T> sink, RecordType<T> type, String topic) {
        sink.of(parent).to(topic, sink.writtenBy((name, record) -> transcoder.write(name, type, record)));
    }

    private static void send(KStream<String, Object> parent, Child<byte[]> sink, String topic) {
        sink.of(parent).to(topic, sink.writtenBy(new ByteArraySerializer()));
    }
}
