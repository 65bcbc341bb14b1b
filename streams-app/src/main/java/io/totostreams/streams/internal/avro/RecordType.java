package io.totostreams.streams.internal.avro;

import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.schemas.internal.records.FieldWriter;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.RecordFields;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.apache.avro.Schema;

/** One of the public records: its Avro schema, and how its fields are written. */
public record RecordType<T>(Schema schema, FieldWriter.Fields<T> fields) {
    public static final RecordType<MetricPoint> POINT = of("MetricPoint", RecordFields::point);
    public static final RecordType<CovariateRecord> COVARIATE = of("Covariate", RecordFields::covariate);
    public static final RecordType<Forecast> FORECAST = of("Forecast", RecordFields::forecast);
    public static final RecordType<ClosedStep> CLOSED_STEP = of("ClosedStep", RecordFields::closedStep);
    public static final RecordType<AlertRecord> ALERT = of("Alert", RecordFields::alert);
    public static final RecordType<IncidentRecord> INCIDENT = of("Incident", RecordFields::incident);
    public static final RecordType<ModelList> MODEL_LIST = of("ModelList", RecordFields::modelList);

    private static <T> RecordType<T> of(String name, FieldWriter.Fields<T> fields) {
        try (InputStream text = JsonRecords.class.getResourceAsStream("/io/totostreams/schemas/" + name + ".avsc")) {
            return new RecordType<>(new Schema.Parser().parse(text), fields);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
