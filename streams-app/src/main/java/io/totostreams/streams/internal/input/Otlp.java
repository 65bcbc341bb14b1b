package io.totostreams.streams.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import io.opentelemetry.proto.common.v1.AnyValue;
import io.opentelemetry.proto.common.v1.KeyValue;
import io.opentelemetry.proto.metrics.v1.AggregationTemporality;
import io.opentelemetry.proto.metrics.v1.ExponentialHistogram;
import io.opentelemetry.proto.metrics.v1.ExponentialHistogramDataPoint;
import io.opentelemetry.proto.metrics.v1.Histogram;
import io.opentelemetry.proto.metrics.v1.HistogramDataPoint;
import io.opentelemetry.proto.metrics.v1.Metric;
import io.opentelemetry.proto.metrics.v1.MetricsData;
import io.opentelemetry.proto.metrics.v1.NumberDataPoint;
import io.opentelemetry.proto.metrics.v1.ResourceMetrics;
import io.opentelemetry.proto.metrics.v1.ScopeMetrics;
import io.opentelemetry.proto.metrics.v1.Summary;
import io.opentelemetry.proto.metrics.v1.SummaryDataPoint;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.units.Units;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.promql.HistogramQuantile;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.Quoting;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The batches of the OpenTelemetry Collector. A histogram or a summary gives its count and its sum, and a histogram
 * with explicit bounds its buckets too, where an expression reads them.
 */
public record Otlp(Points points) {
    private static final JsonFormat.Parser JSON = JsonFormat.parser().ignoringUnknownFields();
    private static final int NO_RECORDED_VALUE = 1;

    private record Name(String metric, String unit) {
        String quoted() {
            return Quoting.quoted(metric);
        }
    }

    /** What the points of one scope of one resource share. */
    private record Sender(Map<String, String> tags, OtlpOrigins origins) {}

    /** What the four kinds of data point have in common. */
    private record Header(List<KeyValue> attributes, int flags, long startNanos, long timeNanos) {
        boolean isRecorded() {
            return (flags & NO_RECORDED_VALUE) == 0;
        }

        Points.Stamp stamp() {
            return new Points.Stamp(
                    millis(timeNanos), (int) Long.remainderUnsigned(timeNanos, 1_000_000), millis(startNanos));
        }
    }

    public static MetricsData parseJson(byte[] bytes) throws MalformedRecordException {
        // This also holds the text to our limits before the slower parser sees it.
        Set<String> members = JsonFields.memberNames(bytes, null);
        if (members.contains("resourceLogs") || members.contains("resourceSpans")) {
            throw new MalformedRecordException("the record holds OTLP logs or traces, not metrics");
        }
        if (!members.isEmpty() && !members.contains("resourceMetrics") && !members.contains("resource_metrics")) {
            throw new MalformedRecordException("the record has no resourceMetrics");
        }
        MetricsData.Builder batch = MetricsData.newBuilder();
        try {
            JSON.merge(new String(bytes, UTF_8), batch);
        } catch (InvalidProtocolBufferException e) {
            throw new MalformedRecordException("the record is not OTLP metrics in JSON: " + e.getMessage());
        }
        return batch.build();
    }

    public static MetricsData parseProtobuf(byte[] bytes) throws MalformedRecordException {
        try {
            return MetricsData.parseFrom(bytes);
        } catch (InvalidProtocolBufferException e) {
            throw new MalformedRecordException("the record is not OTLP metrics in protobuf: " + e.getMessage());
        }
    }

    void read(MetricsData batch) throws MalformedRecordException {
        for (ResourceMetrics resource : batch.getResourceMetricsList()) {
            Map<String, String> tags = overlay(Map.of(), resource.getResource().getAttributesList());
            OtlpOrigins origins = OtlpOrigins.ofResource(resource.getResource().getAttributesList(), points::drops);
            for (ScopeMetrics scope : resource.getScopeMetricsList()) {
                Sender sender = new Sender(tags, origins.under(scope.getScope()));
                for (Metric metric : scope.getMetricsList()) {
                    points.part(() -> read(metric, sender));
                }
            }
        }
    }

    private void read(Metric metric, Sender sender) throws MalformedRecordException {
        Name name = new Name(metric.getName(), Units.declared(metric.getUnit()));
        if (name.metric().isBlank()) {
            throw new MalformedRecordException("an OTLP metric has no name");
        }
        switch (metric.getDataCase()) {
            case GAUGE -> numbers(name, sender, metric.getGauge().getDataPointsList(), Kind.GAUGE);
            case SUM -> {
                Kind kind = kind(name, metric.getSum().getAggregationTemporality());
                boolean upAndDown = kind == Kind.COUNTER && !metric.getSum().getIsMonotonic();
                numbers(name, sender, metric.getSum().getDataPointsList(), upAndDown ? Kind.GAUGE : kind);
            }
            case HISTOGRAM -> histogram(name, sender, metric.getHistogram());
            case EXPONENTIAL_HISTOGRAM -> histogram(name, sender, metric.getExponentialHistogram());
            case SUMMARY -> summary(name, sender, metric.getSummary());
            default ->
                throw new MalformedRecordException(
                        "the OTLP metric " + name.quoted() + " has no data of a type that we know");
        }
    }

    private void histogram(Name name, Sender sender, Histogram data) throws MalformedRecordException {
        Kind kind = kind(name, data.getAggregationTemporality());
        boolean wantsBuckets = points.isReadByAnExpression(name.metric() + "_bucket");
        for (HistogramDataPoint point : data.getDataPointsList()) {
            Header header = new Header(
                    point.getAttributesList(), point.getFlags(), point.getStartTimeUnixNano(), point.getTimeUnixNano());
            totals(name, sender, header, point.getCount(), point.hasSum() ? point.getSum() : Double.NaN, kind);
            if (wantsBuckets && header.isRecorded() && header.timeNanos() != 0) {
                points.part(() -> buckets(name, sender, header, point, kind));
            }
        }
    }

    /** As Prometheus has them: each counts all the observations up to its bound. */
    private void buckets(Name name, Sender sender, Header header, HistogramDataPoint point, Kind kind)
            throws MalformedRecordException {
        int count = point.getBucketCountsCount();
        if (count > 0 && count != point.getExplicitBoundsCount() + 1) {
            throw new MalformedRecordException(
                    "a histogram of " + name.quoted() + " does not have one more bucket than bounds");
        }
        Map<String, String> tags = overlay(sender.tags(), header.attributes());
        double observations = 0;
        for (int i = 0; i < count; i++) {
            observations += (double) point.getBucketCounts(i);
            tags.put("le", i == count - 1 ? "+Inf" : HistogramQuantile.boundLabel(point.getExplicitBounds(i)));
            SeriesId series = points.admit(SeriesId.of(name.metric() + "_bucket", tags));
            points.add(
                    new Points.Point(
                            series,
                            kind,
                            header.stamp().reading(observations),
                            "",
                            sender.origins().of(header.attributes()),
                            KindSource.STATED,
                            points.hashOfDropped(series.metric(), tags)),
                    true);
        }
    }

    private void histogram(Name name, Sender sender, ExponentialHistogram data) throws MalformedRecordException {
        Kind kind = kind(name, data.getAggregationTemporality());
        for (ExponentialHistogramDataPoint point : data.getDataPointsList()) {
            Header header = new Header(
                    point.getAttributesList(), point.getFlags(), point.getStartTimeUnixNano(), point.getTimeUnixNano());
            totals(name, sender, header, point.getCount(), point.hasSum() ? point.getSum() : Double.NaN, kind);
        }
    }

    private void summary(Name name, Sender sender, Summary data) throws MalformedRecordException {
        for (SummaryDataPoint point : data.getDataPointsList()) {
            Header header = new Header(
                    point.getAttributesList(), point.getFlags(), point.getStartTimeUnixNano(), point.getTimeUnixNano());
            totals(name, sender, header, point.getCount(), point.getSum(), Kind.COUNTER);
        }
    }

    private void numbers(Name name, Sender sender, List<NumberDataPoint> all, Kind kind)
            throws MalformedRecordException {
        for (NumberDataPoint point : all) {
            points.part(() -> {
                if (!point.hasAsDouble() && !point.hasAsInt() && (point.getFlags() & NO_RECORDED_VALUE) == 0) {
                    throw new MalformedRecordException("a point of " + name.quoted() + " has no value");
                }
                add(
                        name,
                        sender,
                        new Header(
                                point.getAttributesList(),
                                point.getFlags(),
                                point.getStartTimeUnixNano(),
                                point.getTimeUnixNano()),
                        point.hasAsInt() ? (double) point.getAsInt() : point.getAsDouble(),
                        kind);
            });
        }
    }

    private void totals(Name name, Sender sender, Header header, long count, double sum, Kind kind)
            throws MalformedRecordException {
        points.part(() -> {
            add(
                    new Name(name.metric() + "_count", ""),
                    sender,
                    header,
                    Double.parseDouble(Long.toUnsignedString(count)),
                    kind);
            add(new Name(name.metric() + "_sum", name.unit()), sender, header, sum, kind);
        });
    }

    private void add(Name name, Sender sender, Header header, double value, Kind kind) throws MalformedRecordException {
        if (!header.isRecorded()) {
            if (header.timeNanos() != 0) {
                points.addStaleMarker(
                        name.metric(),
                        overlay(sender.tags(), header.attributes()),
                        header.stamp(),
                        kind,
                        sender.origins().of(header.attributes()));
            }
            return;
        }
        if (header.timeNanos() == 0) {
            throw new MalformedRecordException("a point of " + name.quoted() + " has no timeUnixNano");
        }

        points.add(
                name.metric(),
                overlay(sender.tags(), header.attributes()),
                header.stamp(),
                value,
                kind,
                name.unit(),
                sender.origins().of(header.attributes()));
    }

    private static String text(double number) {
        return Double.toString(number).replaceFirst("\\.0$", "");
    }

    private static long millis(long nanos) {
        return Long.divideUnsigned(nanos, 1_000_000);
    }

    private static Kind kind(Name name, AggregationTemporality temporality) throws MalformedRecordException {
        return switch (temporality) {
            case AGGREGATION_TEMPORALITY_DELTA -> Kind.DELTA;
            case AGGREGATION_TEMPORALITY_CUMULATIVE -> Kind.COUNTER;
            default ->
                throw new MalformedRecordException(
                        "the OTLP metric " + name.quoted() + " has no aggregationTemporality");
        };
    }

    /** Arrays, maps and bytes make no tag, and go into the origin instead. */
    private static Map<String, String> overlay(Map<String, String> under, List<KeyValue> attributes) {
        Map<String, String> tags = new HashMap<>(under);
        for (KeyValue attribute : attributes) {
            AnyValue value = attribute.getValue();
            Object scalar =
                    switch (value.getValueCase()) {
                        case STRING_VALUE -> value.getStringValue();
                        case BOOL_VALUE -> value.getBoolValue();
                        case INT_VALUE -> value.getIntValue();
                        case DOUBLE_VALUE -> text(value.getDoubleValue());
                        default -> null;
                    };
            if (scalar != null) {
                tags.put(attribute.getKey(), scalar.toString());
            }
        }
        return tags;
    }
}
