package io.totostreams.streams.internal.input;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.prometheus.MetricType;
import java.util.Map;
import java.util.Set;

/** The samples of prometheus-kafka-adapter. They have no type, so their names must tell. */
final class PrometheusAdapter {

    private static final Set<String> NO_VALUE = Set.of("NaN", "+Inf", "-Inf");

    private PrometheusAdapter() {}

    static void read(JsonNode json, Points points) throws MalformedRecordException {
        String name = Trees.text(json, "name");
        Map<String, String> tags = Trees.tags(json.path("labels"));
        tags.remove("__name__");
        JsonNode given = Trees.member(json, "value");
        double value = Trees.number(given);
        if (Double.isNaN(value) && !NO_VALUE.contains(given.asText())) {
            throw Trees.unexpected("value", "a number", given);
        }
        Kind kind = MetricType.UNKNOWN.kindOf(name);
        points.add(name, tags, Trees.rfc3339(Trees.member(json, "timestamp")), value, kind);
    }
}
