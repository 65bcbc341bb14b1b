package io.totostreams.benchmarks.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.RoutedPointMapper;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.CovariateParser;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.calendar.CalendarFeed;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A target for the Jazzer fuzzer. Its argument is an {@code input.format}, or {@code covariate}. Any bytes must be
 * refused with a cause, or give points that the next stage can store.
 */
public final class DecoderFuzz {
    /** A point, with a field of each further type that a writer's schema may add. */
    private static final String SCHEMA = """
            {"type": "record", "name": "Point", "fields": [
              {"name": "metric", "type": "string"},
              {"name": "tags", "type": {"type": "map", "values": ["null", "string", "long"]}},
              {"name": "timestamp", "type": [{"type": "long", "logicalType": "timestamp-micros"}, "string",
                                             {"type": "int", "logicalType": "date"}]},
              {"name": "value", "type": ["double", "float", "boolean",
                                         {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2}]},
              {"name": "more", "type": {"type": "array", "items": ["null", "Point",
                  {"type": "enum", "name": "E", "symbols": ["A"]}, {"type": "fixed", "name": "F", "size": 2}]}}]}
            """;

    /** Confluent's framing, with the id of that schema. */
    private static final byte[] AVRO_PREFIX = {0, 0, 0, 0, 1};

    private static String format = "auto";
    private static @Nullable PointDecoder decoder;

    private DecoderFuzz() {}

    public static void fuzzerInitialize(String[] arguments) throws IOException {
        format = arguments[0];
        SettingsTree tree =
                new SettingsTree(Map.of()).set("derived.0.name=d").set("derived.0.expr={__name__=~\".+_bucket\"}");
        if (format.equals("avro")) {
            tree.set("schemaRegistry.url=" + startRegistry());
        }
        Settings settings = Settings.of(format.equals("covariate") ? tree : tree.set("input.format=" + format));
        decoder = new PointDecoder(settings, new Transcoder(settings.registry()));
    }

    public static void fuzzerTestOneInput(byte[] bytes) {
        try {
            if (format.equals("covariate")) {
                CalendarFeed.entry(CovariateParser.parse(bytes));
            } else {
                decode(
                        format.equals("avro")
                                ? ByteBuffer.allocate(AVRO_PREFIX.length + bytes.length)
                                        .put(AVRO_PREFIX)
                                        .put(bytes)
                                        .array()
                                : bytes);
            }
        } catch (MalformedRecordException e) {
            require(e.getMessage() != null && !e.getMessage().isBlank(), "a refusal has no cause");
        }
    }

    private static void decode(byte[] bytes) throws MalformedRecordException {
        Source source = new Source("metrics", 0, 0, bytes);
        for (Points.Point point : Objects.requireNonNull(decoder)
                .decode(source, new RecordHeaders(), 0)
                .good()) {
            SeriesId series = point.series();
            RoutedPoint routed = point.from(source.with(new byte[0]));
            require(Double.isFinite(point.reading().value()), "a value is not finite");
            require(
                    RoutedPointMapper.fromBytes(RoutedPointMapper.toBytes(routed))
                            .series()
                            .equals(series),
                    "a series changes on its way to its group");
            require(SeriesId.parse(series.key()).equals(series), "a series' key does not name it");
            require(routed.asRejected().bytes().length > 0, "a point cannot be rejected");
        }
    }

    private static void require(boolean holds, String fault) {
        if (!holds) {
            throw new IllegalStateException(fault);
        }
    }

    private static String startRegistry() throws IOException {
        byte[] answer =
                new ObjectMapper().writeValueAsString(Map.of("schema", SCHEMA)).getBytes(UTF_8);
        HttpServer registry = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        registry.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(200, answer.length);
                exchange.getResponseBody().write(answer);
            }
        });
        registry.start();
        return "http://127.0.0.1:" + registry.getAddress().getPort();
    }
}
