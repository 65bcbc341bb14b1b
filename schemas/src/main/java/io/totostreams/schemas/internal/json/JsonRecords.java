package io.totostreams.schemas.internal.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.FieldWriter;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.RecordFields;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Writes the public records as JSON. */
public final class JsonRecords {
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
            .build();

    private JsonRecords() {}

    public static byte[] write(MetricPoint point) {
        return write(point, RecordFields::point);
    }

    public static byte[] write(ClosedStep step) {
        return write(step, RecordFields::closedStep);
    }

    public static byte[] write(AlertRecord alert) {
        return write(alert, RecordFields::alert);
    }

    public static byte[] write(IncidentRecord incident) {
        return write(incident, RecordFields::incident);
    }

    public static byte[] write(Forecast forecast) {
        return write(forecast, RecordFields::forecast);
    }

    public static <T> byte[] write(T record, FieldWriter.Fields<T> fields) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(0);
        try (JsonGenerator json = JSON.createGenerator(bytes)) {
            new JsonFieldWriter(json).object(record, fields);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }
}
