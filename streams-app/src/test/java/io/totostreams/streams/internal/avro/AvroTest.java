package io.totostreams.streams.internal.avro;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.schemas.internal.json.CovariateParser;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.json.PointParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Total;
import io.totostreams.schemas.internal.records.Verdict;
import io.totostreams.streams.internal.input.Mangler;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AvroTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");
    private static final Subject SUBJECT = new Subject("web", "m{a=\"é\"}", "m", Map.of("a", "é"));
    private static final Total TOTAL = new Total(
            "day", "sum", NOON, NOON, NOON, 1, 2, new AlertRecord.Range(3, 4, 5), new Total.Budget(6, 0.5, NOON));
    private static final Sample<MetricPoint> POINT =
            new Sample<>(RecordType.POINT, new MetricPoint("m", SUBJECT.tags(), NOON, 1.5), PointParser::parse);

    @ParameterizedTest
    @MethodSource("samples")
    void aRecordIsValidAvroAndReadsBackTheSame(Sample<?> type) throws Exception {
        byte[] datum = type.datum();

        assertThat(encode(decode(type.schema(), datum))).hasSameSizeAs(datum);
        assertThat(AvroToJson.json(type.schema(), datum)).isEqualTo(type.json());
    }

    @ParameterizedTest
    @MethodSource("releasedSamples")
    void aSchemaIsCompatibleBothWaysWithTheFirstRelease(Sample<?> type) throws IOException {
        Schema released = new Schema.Parser()
                .parse(new File("src/test/resources/format-1/" + type.schema().getName() + ".avsc"));
        assertThat(SchemaCompatibility.checkReaderWriterCompatibility(type.schema(), released)
                        .getResult()
                        .getIncompatibilities())
                .isEmpty();
        assertThat(SchemaCompatibility.checkReaderWriterCompatibility(released, type.schema())
                        .getResult()
                        .getIncompatibilities())
                .isEmpty();
    }

    @Test
    void aProducersOwnSchemaMayAddDropAndNarrowFields() throws Exception {
        Schema theirs = SchemaBuilder.record("Theirs")
                .fields()
                .requiredInt("value")
                .optionalString("unit")
                .name("timestamp")
                .type(LogicalTypes.timestampMicros().addToSchema(Schema.create(Schema.Type.LONG)))
                .noDefault()
                .optionalString("metric")
                .endRecord();
        GenericRecord record = new GenericRecordBuilder(theirs)
                .set("value", 3)
                .set("metric", "m")
                .set("timestamp", NOON.toEpochMilli() * 1000)
                .build();

        assertThat(PointParser.parse(AvroToJson.json(theirs, encode(record))))
                .isEqualTo(new MetricPoint("m", Map.of(), NOON, 3));
    }

    @ParameterizedTest
    @MethodSource("samples")
    @Timeout(60)
    void mangledRecordsAreReadOrRefusedInEitherFormat(Sample<?> type) {
        Schema schema = type.schema();
        byte[] datum = type.datum();
        Random random = new Random(schema.getName().length());
        int refused = 0;
        for (int i = 0; i < 6000; i++) {
            try {
                assertThat(type.parser()
                                .parse(
                                        i % 2 == 0
                                                ? Mangler.mangle(type.json(), random)
                                                : AvroToJson.json(schema, Mangler.mangle(datum, random))))
                        .isNotNull();
            } catch (MalformedRecordException | IllegalArgumentException e) {
                assertThat(e.getMessage()).isNotBlank();
                refused++;
            }
        }
        assertThat(refused).isBetween(1000, 5990);
    }

    @Test
    void billionsOfNullsInFiveBytesAreRefused() {
        byte[] datum = {(byte) 0x80, (byte) 0x80, (byte) 0x80, (byte) 0x80, 0x0f, 0};
        assertThatThrownBy(() -> AvroToJson.json(SchemaBuilder.array().items().nullType(), datum))
                .isInstanceOf(MalformedRecordException.class);
    }

    @Test
    void serdeClassesThatTheSettingsNameDoTheFraming() throws MalformedRecordException {
        SettingsTree tree = new SettingsTree(Map.of())
                .set("output.format=avro")
                .set("schemaRegistry.url=http://127.0.0.1:1")
                .set("schemaRegistry.properties.first.byte=1")
                .set("schemaRegistry.serializer=" + OneByteFraming.class.getName())
                .set("schemaRegistry.deserializer=" + OneByteFraming.class.getName());
        Transcoder transcoder = new Transcoder(Settings.of(tree).registry());

        byte[] framed = transcoder.write("t", RecordType.POINT, POINT.record());
        assertThat(framed).startsWith(1);
        assertThat(transcoder.read("t", new RecordHeaders(), framed)).isEqualTo(POINT.json());
    }

    /** Puts a byte from its configuration before a point. */
    public static final class OneByteFraming implements Serializer<GenericRecord>, Deserializer<GenericRecord> {
        private byte first;

        @Override
        public void configure(Map<String, ?> config, boolean isKey) {
            first = Byte.parseByte(config.get("first.byte").toString());
        }

        @Override
        public byte[] serialize(String topic, GenericRecord record) {
            return ByteBuffer.allocate(1 + encode(record).length)
                    .put(first)
                    .put(encode(record))
                    .array();
        }

        @Override
        public GenericRecord deserialize(String topic, byte[] bytes) {
            return decode(RecordType.POINT.schema(), Arrays.copyOfRange(bytes, 1, bytes.length));
        }

        @Override
        public void close() {}
    }

    interface Parser {
        Object parse(byte[] json) throws MalformedRecordException;
    }

    record Sample<T>(RecordType<T> type, T record, Parser parser) {
        Schema schema() {
            return type.schema();
        }

        byte[] json() {
            return JsonRecords.write(record, type.fields());
        }

        byte[] datum() {
            return AvroFieldWriter.datum(type, record);
        }
    }

    static List<Sample<?>> samples() {
        return List.of(
                POINT,
                new Sample<>(
                        RecordType.COVARIATE,
                        new CovariateRecord("promo", Map.of(), NOON, NOON.plusMillis(1), 2, 0.3),
                        CovariateParser::parse),
                new Sample<>(
                        RecordType.FORECAST,
                        new Forecast(
                                SUBJECT,
                                NOON,
                                60_000,
                                NOON,
                                1,
                                "m@1",
                                Map.of("p", "learned"),
                                Map.of("a", 1.0),
                                new double[9][2],
                                NOON,
                                new Forecast.Outlook(NOON, 3_600_000, new double[9][1]),
                                NOON,
                                TOTAL,
                                "29h"),
                        OutputParser::forecast),
                new Sample<>(
                        RecordType.CLOSED_STEP,
                        new ClosedStep(
                                SUBJECT,
                                NOON,
                                1,
                                0.1,
                                true,
                                new ClosedStep.Judge(NOON, 1, 2),
                                3,
                                "By",
                                new Verdict(
                                        "muted",
                                        1.0,
                                        2.0,
                                        3.0,
                                        new Verdict.Anomaly(NOON, "low", 1, 2, 3, true, false, null))),
                        OutputParser::closedStep),
                alert(),
                incident(),
                new Sample<>(
                        RecordType.MODEL_LIST,
                        new ModelList(
                                "*",
                                List.of(new PublishedModel(
                                        "n",
                                        "ab".repeat(32),
                                        NOON,
                                        "u",
                                        null,
                                        List.of(new PublishedModel.File("f", 1))))),
                        OutputParser::modelList));
    }

    @Test
    void aFieldThatJsonLeavesOutIsNullInAvro() {
        byte[] datum = AvroFieldWriter.datum(
                RecordType.CLOSED_STEP, new ClosedStep(SUBJECT, NOON, 1, 0.1, false, null, 3, null, Verdict.NONE));

        GenericRecord read = decode(RecordType.CLOSED_STEP.schema(), datum);

        assertThat(read.get("judgedBy")).isNull();
        assertThat(read.get("warmUpSteps")).isEqualTo(3L);
    }

    private static byte[] encode(GenericRecord record) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            new GenericDatumWriter<>(record.getSchema())
                    .write(record, EncoderFactory.get().directBinaryEncoder(bytes, null));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    private static GenericRecord decode(Schema schema, byte[] datum) {
        try {
            return new GenericDatumReader<GenericRecord>(schema)
                    .read(null, DecoderFactory.get().binaryDecoder(datum, null));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Stream<Sample<?>> releasedSamples() {
        return samples().stream().filter(sample -> !sample.schema().getName().equals("Incident"));
    }

    private static Sample<AlertRecord> alert() {
        return new Sample<>(
                RecordType.ALERT,
                new AlertRecord(
                        SUBJECT,
                        "breach",
                        true,
                        NOON,
                        NOON,
                        null,
                        new AlertRecord.Range(1, 2, 3),
                        NOON,
                        "s",
                        false,
                        new AlertRecord.Extent(1.0, null, 3.0, 4.0, 0.5),
                        null,
                        "page",
                        "id"),
                OutputParser::alert);
    }

    private static Sample<IncidentRecord> incident() {
        return new Sample<>(
                RecordType.INCIDENT,
                new IncidentRecord(
                        "id",
                        "web",
                        true,
                        "page",
                        NOON,
                        NOON,
                        2,
                        1,
                        List.of(new IncidentRecord.Member("web", "m", "breach", NOON, null, "s")),
                        false),
                OutputParser::incident);
    }
}
