package io.totostreams.streams.internal.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.opentelemetry.proto.metrics.v1.Gauge;
import io.opentelemetry.proto.metrics.v1.Metric;
import io.opentelemetry.proto.metrics.v1.MetricsData;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import io.totostreams.streams.internal.prometheus.Metadata;
import io.totostreams.streams.internal.prometheus.MetricType;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import io.totostreams.streams.internal.prometheus.WriteRequest;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;

/** What the receivers write, as the decoder reads it. */
class RecordsTest {
    private static final long NOON = Instant.parse("2026-03-01T12:00:00Z").toEpochMilli();

    private final PointDecoder decoder = new PointDecoder(
            Settings.of(new SettingsTree(Map.of())
                    .set("input.format=influx")
                    .set("derived.0.name=p90")
                    .set("derived.0.expr=histogram_quantile(0.9, wait_bucket)")),
            new Transcoder());

    @Test
    void aLargeRemoteWriteIsCutIntoRecordsThatFitAndKeepEachSeriesInOrder() throws MalformedRecordException {
        long[] times = LongStream.range(NOON, NOON + 30_000).toArray();
        List<TimeSeries> series = IntStream.range(0, 5)
                .mapToObj(pod -> new TimeSeries(
                        SeriesId.parse("m{pod=\"" + pod + "\"}"), times, new double[times.length], 0, Metadata.NONE))
                .toList();

        List<IngestTopic.Part> parts = new RemoteWriteRecords(2, ReplicaLabels.NONE)
                .of(new WriteRequest(series, Map.of(), 0))
                .parts();

        assertThat(parts).allMatch(part -> part.value().length < 500_000);
        assertThat(points(parts).stream()
                        .collect(Collectors.groupingBy(
                                Points.Point::series,
                                Collectors.mapping(point -> point.reading().epochMillis(), Collectors.toList())))
                        .values())
                .hasSize(5)
                .containsOnly(LongStream.of(times).boxed().toList());
    }

    @Test
    void metadataThatCameEarlierGivesKindsAndOurOwnSeriesAndUnreadBucketsAreLeftOut() throws MalformedRecordException {
        RemoteWriteRecords records = new RemoteWriteRecords(1, ReplicaLabels.NONE);
        records.of(new WriteRequest(List.of(), Map.of("faults", new Metadata(MetricType.COUNTER, "bytes")), 0));
        List<TimeSeries> series = Stream.of(
                        "faults",
                        "other_total",
                        "toto_value{toto_job=\"a\"}",
                        "wait_bucket{le=\"1\"}",
                        "size_bucket{le=\"1\"}")
                .map(key -> TimeSeries.of(SeriesId.parse(key), NOON, 1))
                .toList();

        Points points = decode(
                records.of(new WriteRequest(series, Map.of(), 0)).parts().get(0).value());

        assertThat(points.good())
                .map(point -> point.series().key() + " " + point.kind() + " " + point.kindSource() + " " + point.unit())
                .containsExactly("faults COUNTER ANNOUNCED By", "other_total COUNTER GUESSED ");
        assertThat(points.forExpressions())
                .map(point -> point.series().metric())
                .containsExactly("wait_bucket");
    }

    @Test
    void aGaugeThatSharesItsFamilyWithACounterStaysAGauge() throws MalformedRecordException {
        Metadata counter = new Metadata(MetricType.COUNTER, "");
        // The text format gives "old" and "old_total" a family each.
        Map<String, Metadata> families = Map.of("alloc", counter, "old", counter, "old_total", counter);
        List<TimeSeries> series = Stream.of("alloc", "alloc_total", "old", "old_total")
                .map(key -> TimeSeries.of(SeriesId.parse(key), NOON, 1))
                .toList();

        assertThat(points(new RemoteWriteRecords(1, ReplicaLabels.NONE)
                        .of(new WriteRequest(series, families, 0))
                        .parts()))
                .map(Points.Point::kind)
                .containsExactly(Kind.GAUGE, Kind.COUNTER, Kind.COUNTER, Kind.COUNTER);
    }

    @Test
    void aLargeOtlpBatchIsHalvedDownToItsPointsAndLosesNone() throws MalformedRecordException {
        Gauge.Builder gauge = Gauge.newBuilder();
        IntStream.range(0, 40_000)
                .forEach(i -> gauge.addDataPointsBuilder()
                        .setTimeUnixNano(1_000_000 * (NOON + i))
                        .setAsDouble(i));
        MetricsData.Builder batch = MetricsData.newBuilder();
        batch.addResourceMetricsBuilder()
                .addScopeMetricsBuilder()
                .addMetrics(Metric.newBuilder().setName("m").setUnit("By").setGauge(gauge));

        List<IngestTopic.Part> parts = OtlpRecords.of(batch.build(), 4);

        assertThat(parts).hasSizeGreaterThan(2).allMatch(part -> part.value().length < 300_000);
        List<Points.Point> points = points(parts);
        assertThat(points.stream().map(point -> (int) point.reading().value()).toList())
                .isEqualTo(IntStream.range(0, 40_000).boxed().toList());
        assertThat(points).allMatch(point -> point.unit().equals("By"));
    }

    @Test
    void anOtlpHistogramGivesCumulativeBucketsToExpressionsOnly() throws MalformedRecordException {
        String json = """
                {"resourceMetrics": [{"scopeMetrics": [{"metrics": [{"name": "wait", "histogram": {"aggregationTemporality": 1, "dataPoints": [
                  {"timeUnixNano": "1772366400000000000", "count": 6, "bucketCounts": [1, 0, 2, 0, 3], "explicitBounds": [5e-4, 0.5, 10, 2.5e7]}]}}]}]}]}
                """;

        Points points = decode(json.getBytes(UTF_8));

        assertThat(points.good()).map(point -> point.series().key()).containsExactly("wait_count");
        assertThat(points.forExpressions())
                .map(point ->
                        point.series().tags().get("le") + " " + point.reading().value() + " " + point.kind())
                .containsExactly(
                        "0.0005 1.0 DELTA", "0.5 1.0 DELTA", "10 3.0 DELTA", "25000000 3.0 DELTA", "+Inf 6.0 DELTA");
    }

    private List<Points.Point> points(List<IngestTopic.Part> parts) throws MalformedRecordException {
        List<Points.Point> points = new ArrayList<>();
        for (IngestTopic.Part part : parts) {
            points.addAll(decode(part.value()).good());
        }
        return points;
    }

    private Points decode(byte[] record) throws MalformedRecordException {
        return decoder.decode(new Source("toto.ingest", 0, 0, record), new RecordHeaders(), NOON);
    }

    @Test
    void aRequestWhoseSharedNamesWouldFillTheHeapIsTooLarge() {
        String shared = "x".repeat(300_000);
        List<TimeSeries> series = IntStream.range(0, 3000)
                .mapToObj(i -> TimeSeries.of(SeriesId.of("m" + i, Map.of("a", shared)), NOON, 1))
                .toList();

        assertThatThrownBy(
                        () -> new RemoteWriteRecords(1, ReplicaLabels.NONE).of(new WriteRequest(series, Map.of(), 0)))
                .isInstanceOfSatisfying(
                        MalformedRecordException.class,
                        e -> assertThat(e.isTooLarge()).isTrue());
    }
}
