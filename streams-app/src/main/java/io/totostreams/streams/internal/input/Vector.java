package io.totostreams.streams.internal.input;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** The metric events of Vector's {@code json} codec, and of {@code native_json}, which wraps each in a member. */
final class Vector {
    private static final List<String> SHAPES =
            List.of("counter", "gauge", "aggregated_histogram", "aggregated_summary", "distribution", "set", "sketch");

    private Vector() {}

    static void read(JsonNode event, Points.Stamp fallback, Points points) throws MalformedRecordException {
        JsonNode json = event.path("metric").isObject() ? event.get("metric") : event;
        String shape = SHAPES.stream()
                .filter(json::has)
                .findFirst()
                .orElseThrow(() -> new MalformedRecordException(
                        "the record is not a Vector metric: it has none of " + String.join(", ", SHAPES)));
        if ((shape.equals("counter") || shape.equals("gauge"))
                && !json.get(shape).has("value")) {
            throw new MalformedRecordException("the record's " + shape + " has no value");
        }
        String name = Trees.text(json, "name");
        Map<String, String> tags = Trees.tags(json.path("tags"));
        if (json.hasNonNull("namespace")) {
            tags.put("vector_namespace", json.get("namespace").asText());
        }
        Points.Stamp stamp = json.hasNonNull("timestamp") ? Trees.rfc3339(json.get("timestamp")) : fallback;
        Kind kind =
                switch (Trees.text(json, "kind")) {
                    case "incremental" -> Kind.DELTA;
                    case "absolute" -> shape.equals("gauge") ? Kind.GAUGE : Kind.COUNTER;
                    default -> throw Trees.unexpected("kind", "incremental or absolute", json.get("kind"));
                };
        if (kind == Kind.DELTA) {
            // Events are often alike, even to the nanosecond, so only their place in Kafka tells them apart.
            // The complement rises with the offset, which spares the step being summed again for each.
            stamp = new Points.Stamp(stamp.epochMillis(), ~fallback.serial(), 0);
        }
        for (Map.Entry<String, Double> value :
                valuesBySuffix(shape, json.get(shape)).entrySet()) {
            points.add(name + value.getKey(), tags, stamp, value.getValue(), kind);
        }
    }

    private static Map<String, Double> valuesBySuffix(String shape, JsonNode body) throws MalformedRecordException {
        return switch (shape) {
            case "counter", "gauge" -> Map.of("", Trees.number(body.path("value")));
            case "aggregated_histogram", "aggregated_summary" ->
                countAndSum(Trees.number(body.path("count")), Trees.number(body.path("sum")));
            case "distribution" ->
                countAndSum(total(body, sample -> 1), total(body, sample -> Trees.number(sample.path("value"))));
            case "sketch" -> sketch(body.path("sketch").path("AgentDDSketch"));
            default -> Map.of();
        };
    }

    private static Map<String, Double> sketch(JsonNode sketch) throws MalformedRecordException {
        if (!sketch.has("count")) {
            throw new MalformedRecordException("the record's sketch is not an AgentDDSketch with a count");
        }
        return countAndSum(Trees.number(sketch.path("count")), Trees.number(sketch.path("sum")));
    }

    private static double total(JsonNode distribution, ToDoubleFunction<JsonNode> amount) {
        return distribution
                .path("samples")
                .valueStream()
                .mapToDouble(sample -> amount.applyAsDouble(sample) * Trees.number(sample.path("rate")))
                .sum();
    }

    private static Map<String, Double> countAndSum(double count, double sum) {
        return new TreeMap<>(Map.of("_count", count, "_sum", sum));
    }
}
