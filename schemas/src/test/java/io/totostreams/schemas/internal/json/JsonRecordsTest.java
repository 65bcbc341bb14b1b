package io.totostreams.schemas.internal.json;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.schemas.internal.records.RecordFields;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Total;
import io.totostreams.schemas.internal.records.Verdict;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonRecordsTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");
    private static final Subject SUBJECT = new Subject("web", "m{a=\"b\"}", "m", Map.of("a", "b"));
    private static final Forecast FORECAST = new Forecast(
            SUBJECT,
            NOON,
            60_000,
            NOON.minusSeconds(3840),
            0,
            "starter@3fa9c1d2",
            Map.of("promo", "learned"),
            Map.of("starter", 1.0),
            IntStream.range(0, 9)
                    .mapToObj(level -> new double[] {level, 1e15 + level})
                    .toArray(double[][]::new),
            NOON.minusSeconds(86_400),
            new Forecast.Outlook(NOON, 3_600_000, new double[9][1]),
            NOON,
            new Total(
                    "month",
                    "sum",
                    NOON,
                    NOON.plusSeconds(9),
                    NOON.plusSeconds(3),
                    5,
                    2,
                    new AlertRecord.Range(6, 7, 8),
                    new Total.Budget(6.5, 0.75, NOON)),
            "29h");

    @Test
    void jsonHasTheFieldsOfTheAvroSchemas() throws IOException {
        assertSameFields("MetricPoint", JsonRecords.write(new MetricPoint("m", Map.of(), NOON, 1)));
        ClosedStep step = new ClosedStep(
                SUBJECT,
                NOON,
                60_000,
                1,
                false,
                new ClosedStep.Judge(NOON, 1, 2),
                3,
                "By",
                new Verdict("muted", 1.0, 2.0, 3.0, new Verdict.Anomaly(NOON, "low", 1, 2, 3, true, false, "settled")));
        assertSameFields("ClosedStep", JsonRecords.write(step));
        assertThat(OutputParser.closedStep(JsonRecords.write(step))).isEqualTo(step);
        AlertRecord alert = new AlertRecord(
                SUBJECT,
                "breach",
                true,
                NOON,
                NOON,
                1.5,
                new AlertRecord.Range(1, 2, 3),
                NOON,
                "will pass 1",
                true,
                new AlertRecord.Extent(1.0, 2.0, 3.0, 4.0, 0.5),
                "stale",
                "page",
                "id");
        IncidentRecord incident = new IncidentRecord(
                "id",
                "web",
                true,
                "page",
                NOON,
                NOON,
                2,
                1,
                List.of(new IncidentRecord.Member("web", "m", "anomaly", NOON, 1.5, "is high")),
                false);
        assertSameFields("Incident", JsonRecords.write(incident));
        assertThat(OutputParser.incident(JsonRecords.write(incident))).isEqualTo(incident);
        assertSameFields("Alert", JsonRecords.write(alert));
        assertThat(OutputParser.alert(JsonRecords.write(alert))).isEqualTo(alert);
        assertSameFields("Forecast", JsonRecords.write(FORECAST));
        assertSameFields(
                "Covariate",
                JsonRecords.write(new CovariateRecord("promo", Map.of(), NOON, NOON, 1, 0.3), RecordFields::covariate));
        assertSameFields("ModelList", JsonRecords.write(models("config.json"), RecordFields::modelList));
    }

    @Test
    void aListOfModelsReadsBackUnlessAFileWouldLeaveItsFolder() {
        assertThat(OutputParser.modelList(JsonRecords.write(models("config.json"), RecordFields::modelList)))
                .isEqualTo(models("config.json"));
        for (String name : List.of("..", "../config.json", "a/../../b", "/config.json", "a\\b", "")) {
            assertThatThrownBy(() -> OutputParser.modelList(JsonRecords.write(models(name), RecordFields::modelList)))
                    .hasMessageContaining("name cannot be");
        }
    }

    private static ModelList models(String file) {
        return new ModelList(
                "web",
                List.of(new PublishedModel(
                        "tuned", "ab".repeat(32), NOON, "u", null, List.of(new PublishedModel.File(file, 1)))));
    }

    @Test
    void aForecastHasIsoTimesAndNamedDeciles() {
        byte[] json = JsonRecords.write(FORECAST);

        assertThat(json)
                .asString()
                .contains("\"origin\":\"2026-03-01T12:00:00Z\"", "\"0.9\":[8.0,1.000000000000008E15]");
        assertThat(OutputParser.forecast(json)).usingRecursiveComparison().isEqualTo(FORECAST);
    }

    private static void assertSameFields(String record, byte[] json) throws IOException {
        try (InputStream schema =
                JsonRecords.class.getResourceAsStream("/io/totostreams/schemas/" + record + ".avsc")) {
            assertThat(new ObjectMapper().readTree(json).fieldNames())
                    .toIterable()
                    .containsExactlyElementsOf(new Schema.Parser()
                            .parse(schema).getFields().stream()
                                    .map(Schema.Field::name)
                                    .toList());
        }
    }

    @Test
    void timesAreWrittenAsTheJdkWritesThem() {
        LongStream edges = LongStream.of(-1000, 0, 1, 253_402_300_799_000L, 253_402_300_800_000L);
        LongStream.concat(edges, new Random(1).longs(2000, 0, 300_000_000_000L).map(seconds -> 1000 * seconds))
                .mapToObj(Instant::ofEpochMilli)
                .forEach(time -> assertThat(IsoTimes.format(time)).isEqualTo(time.toString()));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "[8.0, | [\"NaN\", | a quantile must be a finite number",
                "[8.0, | [1e999, | a quantile must be a finite number",
                "[8.0, | [ | a value for every step",
                "\"soFar\":5.0 | \"soFar\":\"five\" | soFar must be a finite number",
                ":60000 | :0 | intervalMs cannot be 0",
                ":60000 | :9223372036854775807 | intervalMs cannot be",
                "2026-03-01T12:00:00Z | +999999999-03-01T12:00:00Z | origin is not"
            })
    void aRecordWithAValueThatWeCouldNotHaveWrittenIsNotOurs(String ours, String foreign, String cause) {
        byte[] json = new String(JsonRecords.write(FORECAST), StandardCharsets.UTF_8)
                .replace(ours, foreign)
                .getBytes(StandardCharsets.UTF_8);

        assertThatThrownBy(() -> OutputParser.forecast(json))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aRecordWhoseTimeHasNoOffsetIsNotOurs() {
        String ours = new String(JsonRecords.write(FORECAST), StandardCharsets.UTF_8);
        for (String time : List.of("2026-03-01", "2026-03-01T12:00:00")) {
            byte[] foreign = ours.replace(NOON.toString(), time).getBytes(StandardCharsets.UTF_8);
            assertThatThrownBy(() -> OutputParser.forecast(foreign)).hasMessage("origin is not a time");
        }
    }
}
