package io.totostreams.schemas.internal.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.Subject;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;

/** The JSON form of the public records. */
public final class JsonRecords {
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
            .build();
    private static final ObjectMapper TREES = new ObjectMapper();
    private static final String[] DECILES = {"0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9"};

    private interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    private JsonRecords() {}

    public static byte[] write(MetricPoint point) {
        return object(json -> {
            json.writeStringField("metric", point.metric());
            writeTags(json, point.tags());
            json.writeStringField("timestamp", point.timestamp().toString());
            json.writeNumberField("value", point.value());
        });
    }

    public static byte[] write(ClosedStep step) {
        return object(json -> {
            writeSubject(json, step.subject());
            json.writeStringField("timestamp", step.timestamp().toString());
            json.writeNumberField("intervalMs", step.intervalMs());
            json.writeNumberField("value", step.value());
            json.writeBooleanField("correction", step.correction());
        });
    }

    public static byte[] write(Forecast forecast) {
        return object(json -> {
            writeSubject(json, forecast.subject());
            json.writeStringField("origin", forecast.origin().toString());
            json.writeNumberField("intervalMs", forecast.intervalMs());
            json.writeStringField("contextStart", forecast.contextStart().toString());
            json.writeNumberField("revision", forecast.revision());
            json.writeStringField("model", forecast.model());
            json.writeObjectFieldStart("quantiles");
            for (int level = 0; level < DECILES.length; level++) {
                json.writeFieldName(DECILES[level]);
                json.writeArray(forecast.quantiles()[level], 0, forecast.quantiles()[level].length);
            }
            json.writeEndObject();
        });
    }

    /** Reads a forecast that this class wrote. */
    public static Forecast readForecast(byte[] bytes) {
        JsonNode json;
        try {
            json = TREES.readTree(bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Map<String, String> tags = new TreeMap<>();
        json.required("tags").forEachEntry((name, value) -> tags.put(name, value.asText()));
        double[][] quantiles = new double[DECILES.length][];
        for (int level = 0; level < DECILES.length; level++) {
            JsonNode steps = json.required("quantiles").required(DECILES[level]);
            quantiles[level] =
                    steps.valueStream().mapToDouble(JsonNode::asDouble).toArray();
        }
        return new Forecast(
                new Subject(text(json, "job"), text(json, "series"), text(json, "metric"), tags),
                Instant.parse(text(json, "origin")),
                json.required("intervalMs").asLong(),
                Instant.parse(text(json, "contextStart")),
                json.required("revision").asInt(),
                text(json, "model"),
                quantiles);
    }

    private static String text(JsonNode json, String field) {
        return json.required(field).asText();
    }

    private static void writeSubject(JsonGenerator json, Subject subject) throws IOException {
        json.writeStringField("job", subject.job());
        json.writeStringField("series", subject.series());
        json.writeStringField("metric", subject.metric());
        writeTags(json, subject.tags());
    }

    private static void writeTags(JsonGenerator json, Map<String, String> tags) throws IOException {
        json.writeObjectFieldStart("tags");
        for (Map.Entry<String, String> tag : tags.entrySet()) {
            json.writeStringField(tag.getKey(), tag.getValue());
        }
        json.writeEndObject();
    }

    private static byte[] object(Fields fields) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
        try (JsonGenerator json = JSON.createGenerator(bytes)) {
            json.writeStartObject();
            fields.write(json);
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }
}
