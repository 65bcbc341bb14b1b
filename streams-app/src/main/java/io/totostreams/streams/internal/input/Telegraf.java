package io.totostreams.streams.internal.input;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Telegraf's metrics, and their JSON form. It does not say which fields are counters.
 *
 * @param unitNanos what its timestamps count, or null to tell by their size
 */
record Telegraf(@Nullable Long unitNanos, Points points) {
    private static final double SECONDS_BELOW = 1e11;
    private static final long NANOS_PER_SECOND = 1_000_000_000;
    private static final double MAX_SECONDS = 1e15;

    void read(JsonNode json) throws MalformedRecordException {
        for (JsonNode metric : json.path("metrics").isArray() ? json.path("metrics") : List.of(json)) {
            points.part(() -> readMetric(metric));
        }
    }

    void add(String measurement, Map<String, String> tags, Map<String, Double> fields, Points.Stamp stamp)
            throws MalformedRecordException {
        for (Map.Entry<String, Double> field : fields.entrySet()) {
            String metric = field.getKey().equals("value") ? measurement : measurement + "_" + field.getKey();
            points.add(metric, tags, stamp, field.getValue(), Kind.GAUGE);
        }
    }

    /** In exact arithmetic, since a double cannot hold today's nanoseconds. */
    Points.Stamp stamp(BigDecimal count) throws MalformedRecordException {
        long unit = unitNanos == null ? guessUnit(Math.abs(count.doubleValue())) : unitNanos;
        BigDecimal seconds = count.multiply(BigDecimal.valueOf(unit)).movePointLeft(9);
        if (Math.abs(seconds.doubleValue()) > MAX_SECONDS) {
            throw new MalformedRecordException(
                    "the timestamp " + count + " is not in the years 1 to 9999; see input.timeUnit");
        }
        BigDecimal whole = seconds.setScale(0, RoundingMode.FLOOR);
        return Points.Stamp.of(Instant.ofEpochSecond(
                whole.longValue(), seconds.subtract(whole).movePointRight(9).longValue()));
    }

    private static long guessUnit(double count) {
        long unit = NANOS_PER_SECOND;
        for (double limit = SECONDS_BELOW; count >= limit && unit > 1; limit *= 1000) {
            unit /= 1000;
        }
        return unit;
    }

    private void readMetric(JsonNode metric) throws MalformedRecordException {
        JsonNode given = Trees.member(metric, "fields");
        if (!given.isObject()) {
            throw Trees.unexpected("fields", "an object", given);
        }
        Map<String, Double> fields = new LinkedHashMap<>();
        given.forEachEntry((name, value) -> fields.put(name, Trees.number(value)));
        JsonNode time = Trees.member(metric, "timestamp");
        boolean counted = time.isNumber() && Double.isFinite(time.asDouble());
        add(
                Trees.text(metric, "name"),
                Trees.tags(metric.path("tags")),
                fields,
                counted ? stamp(time.decimalValue()) : Trees.rfc3339(time));
    }
}
