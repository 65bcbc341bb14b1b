package io.totostreams.streams.internal.input;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.pipeline.internal.config.Input;
import io.totostreams.pipeline.internal.config.InputFormat;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.PointParser;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.streams.internal.avro.Transcoder;
import java.util.Collections;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.common.header.Headers;

/** Decodes an input record in its topic's format, or in the one that it turns out to have. */
public record PointDecoder(Settings settings, Transcoder transcoder, ReplicaLabels replicaLabels) {
    private static final Set<String> OTLP_MEMBERS =
            Set.of("resourceMetrics", "resource_metrics", "resourceLogs", "resourceSpans");
    private static final Set<String> VECTOR_EVENTS = Set.of("metric", "log", "trace");

    public PointDecoder(Settings settings, Transcoder transcoder) {
        this(settings, transcoder, settings.replicaLabels());
    }

    /** {@code recordMillis} is for the formats whose time is optional. */
    public Points decode(Source source, Headers headers, long recordMillis) throws MalformedRecordException {
        Input input = settings.input();
        byte[] bytes = source.bytes();
        if (bytes.length > input.maxRecordBytes()) {
            throw MalformedRecordException.tooLarge(
                    "the record has " + bytes.length + " bytes, and input.maxRecordSize is " + input.maxRecordBytes());
        }
        // Two records with no time of their own are never taken for one that was sent twice.
        int place = (int) (source.offset() * 1009 + source.partition())
                + 7919 * source.topic().hashCode();
        Points.Stamp fallback = new Points.Stamp(recordMillis, ~(place & Integer.MAX_VALUE), 0);
        Points points = new Points(input, replicaLabels, settings.derived());
        InputFormat named =
                source.topic().equals(settings.topics().ingest()) ? InputFormat.AUTO : input.formatOf(source.topic());
        switch (named == InputFormat.AUTO ? detect(bytes, headers) : named) {
            case AVRO -> own(transcoder.fromAvro(source.topic(), headers, bytes), points);
            case INFLUX -> new LineProtocol(bytes, new Telegraf(input.timeUnitNanos(), points), fallback).read(points);
            case TELEGRAF_JSON -> new Telegraf(input.timeUnitNanos(), points).read(Trees.of(bytes));
            case OTLP_JSON -> new Otlp(points).read(Otlp.parseJson(bytes));
            case OTLP_PROTO -> new Otlp(points).read(Otlp.parseProtobuf(bytes));
            case PROMETHEUS_PROTO -> new PrometheusProto(points).read(bytes, headers);
            case PROMETHEUS_JSON -> PrometheusAdapter.read(Trees.of(bytes), points);
            case VECTOR_JSON -> Vector.read(Trees.of(bytes), fallback, points);
            default -> own(bytes, points);
        }
        points.throwIfAllBad();
        return points;
    }

    private static void own(byte[] json, Points points) throws MalformedRecordException {
        MetricPoint point = PointParser.parse(json);
        points.add(point.metric(), point.tags(), Points.Stamp.of(point.timestamp()), point.value(), Kind.GAUGE);
    }

    private static InputFormat detect(byte[] bytes, Headers headers) throws MalformedRecordException {
        if (Transcoder.isAvro(headers, bytes)) {
            return InputFormat.AVRO;
        }
        // Remote write 2.0 starts with its first symbol, which is always empty.
        if (bytes.length > 1 && bytes[0] == '"' && bytes[1] == 0) {
            return InputFormat.PROMETHEUS_PROTO;
        }
        if (isProtobuf(bytes)) {
            return InputFormat.OTLP_PROTO;
        }
        int start = bytes.length >= 3 && bytes[0] == (byte) 0xef && bytes[1] == (byte) 0xbb ? 3 : 0;
        while (start < bytes.length && Character.isWhitespace(bytes[start])) {
            start++;
        }
        return start < bytes.length && bytes[start] != '{' && bytes[start] != '[' ? InputFormat.INFLUX : ofJson(bytes);
    }

    /** OTLP's first byte in protobuf is that of a line feed, so only control characters after it tell it from text. */
    private static boolean isProtobuf(byte[] bytes) {
        return bytes.length > 0
                && bytes[0] == '\n'
                && IntStream.range(0, bytes.length)
                        .anyMatch(i -> bytes[i] >= 0 && bytes[i] < ' ' && !Character.isWhitespace(bytes[i]));
    }

    private static InputFormat ofJson(byte[] bytes) throws MalformedRecordException {
        Set<String> members = JsonFields.memberNames(bytes, "metric");
        if (members.size() == 1 && !Collections.disjoint(members, VECTOR_EVENTS) && startsWithAnObject(bytes)) {
            return InputFormat.VECTOR_JSON;
        }
        if (members.contains("metric")) {
            return InputFormat.JSON;
        }
        if (members.isEmpty() || !Collections.disjoint(members, OTLP_MEMBERS)) {
            return InputFormat.OTLP_JSON;
        }
        if (members.contains("fields") || members.contains("metrics")) {
            return InputFormat.TELEGRAF_JSON;
        }
        if (members.contains("labels")) {
            return InputFormat.PROMETHEUS_JSON;
        }
        return members.contains("name") && members.contains("kind") ? InputFormat.VECTOR_JSON : InputFormat.JSON;
    }

    /** Whether the first member's value is an object, as in Vector's events. In our own points it is text. */
    private static boolean startsWithAnObject(byte[] json) {
        boolean pastName = false;
        for (byte next : json) {
            if (pastName && !Character.isWhitespace(next)) {
                return next == '{';
            }
            pastName |= next == ':';
        }
        return false;
    }
}
