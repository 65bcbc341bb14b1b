package io.totostreams.streams.internal.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.TextFormat;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against protobuf's own encoder, with the numbers and types of the fields that the 2.0 specification publishes. */
class RequestReaderTest {
    private static final Descriptors.Descriptor REQUEST = describe(
            "Request symbols=4*STRING timeseries=5*.Series",
            "Series labels_refs=1*UINT32 samples=2*.Sample histograms=3*.Histogram exemplars=4*.Exemplar metadata=5:.Metadata created_timestamp=6:INT64",
            "Sample value=1:DOUBLE timestamp=2:INT64 start_timestamp=3:INT64",
            "Exemplar labels_refs=1*UINT32 value=2:DOUBLE timestamp=3:INT64",
            "Metadata type=1:INT32 help_ref=3:UINT32 unit_ref=4:UINT32",
            "Histogram count_int=1:UINT64 count_float=2:DOUBLE sum=3:DOUBLE schema=4:SINT32 positive_deltas=12*SINT64 timestamp=15:INT64 start_timestamp=17:INT64");

    private static final String SYMBOLS = "symbols: ['', '__name__', 'sent', 'job', 'né', 'bytes'] ";

    @Test
    void readsSamplesMetadataAndNativeHistogramsAndPassesOverTheRest() throws Exception {
        WriteRequest request = RequestReader.read(encode(SYMBOLS + """
                timeseries { labels_refs: [1, 2, 3, 4] samples { value: 1.5 timestamp: 1000 }
                  samples { timestamp: 2000 } exemplars { value: 9 }
                  metadata { type: 1 help_ref: 3 unit_ref: 5 } created_timestamp: 500 }
                timeseries { labels_refs: [1, 2]
                  histograms { count_int: 7 sum: 2.5 schema: -1 positive_deltas: [1, -1] timestamp: 3000 } }
                """), true);

        assertThat(request.series())
                .map(RequestReaderTest::text)
                .containsExactly(
                        "sent{job=\"né\"} [1000, 2000] [1.5, 0.0] 500 COUNTER By",
                        "sent_count [3000] [7.0] 0 COUNTER ",
                        "sent_sum [3000] [2.5] 0 COUNTER ");
        assertThat(request.histograms()).isOne();
    }

    @Test
    void writesWhatProtobufReadsBackAndKeepsAStaleMarkersBits() throws Exception {
        TimeSeries series = new TimeSeries(
                SeriesId.parse("sent{job=\"né\"}"),
                new long[] {1000},
                new double[] {1.5},
                500,
                new Metadata(MetricType.GAUGE, "bytes"));
        assertThat(DynamicMessage.parseFrom(REQUEST, RequestWriter.v2(List.of(series)))
                        .toByteArray())
                .isEqualTo(
                        encode(
                                SYMBOLS
                                        + "timeseries { labels_refs: [1, 2, 3, 4] samples { value: 1.5 timestamp: 1000 } metadata { type: 2 unit_ref: 5 } created_timestamp: 500 }"));

        byte[] stale =
                RequestWriter.v1(List.of(TimeSeries.of(series.id(), 1, Double.longBitsToDouble(0x7ff0000000000002L))));
        assertThat(TimeSeries.isStaleMarker(
                        RequestReader.read(stale, false).series().get(0).values()[0]))
                .isTrue();
    }

    @Test
    void eachSampleHasItsOwnStart() throws Exception {
        WriteRequest request = RequestReader.read(encode(SYMBOLS + """
                timeseries { labels_refs: [1, 2] samples { value: 7 timestamp: 1000 start_timestamp: 10 }
                  samples { value: 8 timestamp: 2000 start_timestamp: 10 }
                  samples { value: 9 timestamp: 3000 start_timestamp: 2500 }
                  histograms { count_int: 7 timestamp: 3000 start_timestamp: 20 } }
                """), true);

        assertThat(request.series())
                .map(series -> Arrays.toString(series.values()) + " " + series.startMillis())
                .containsExactly("[7.0, 8.0] 10", "[9.0] 2500", "[7.0] 20", "[0.0] 20");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aMillionLabelsAndSamplesAreTakenAndOneMoreIsNot(boolean isV2) throws MalformedRecordException {
        Function<List<TimeSeries>, byte[]> writer = isV2 ? RequestWriter::v2 : RequestWriter::v1;
        TimeSeries ofTen = new TimeSeries(SeriesId.parse("m{a=\"b\"}"), new long[8], new double[8], 0, Metadata.NONE);
        List<TimeSeries> all = new ArrayList<>(Collections.nCopies(100_000, ofTen));

        assertThat(RequestReader.read(writer.apply(all), isV2).series()).hasSize(100_000);

        all.set(0, new TimeSeries(ofTen.id(), new long[9], new double[9], 0, Metadata.NONE));
        assertThatThrownBy(() -> RequestReader.read(writer.apply(all), isV2))
                .hasMessage("the body has more than 1000000 labels and samples, the limit");
    }

    @Test
    void namesWhatIsWrongWithABody() {
        assertThatThrownBy(() -> RequestReader.read(encode(SYMBOLS + "timeseries { labels_refs: [1, 9] }"), true))
                .hasMessageContaining("symbol 9 of 6");
        assertThatThrownBy(() -> RequestReader.read(encode(SYMBOLS + "timeseries { labels_refs: [1] }"), true))
                .hasMessageContaining("a label has no value");
        assertThatThrownBy(() -> RequestReader.read(encode(SYMBOLS + "timeseries { }"), false))
                .hasMessageContaining("the other version");
        assertThatThrownBy(() -> RequestReader.read("\n\0".repeat(500_000).getBytes(UTF_8), false))
                .isInstanceOfSatisfying(
                        MalformedRecordException.class,
                        fault -> assertThat(fault.isTooLarge()).isTrue());
    }

    @Test
    void aFamilysMetadataReachesItsSeries() {
        Map<String, Metadata> families = Map.of(
                "wait_seconds",
                new Metadata(MetricType.SUMMARY, "seconds"),
                "faults",
                new Metadata(MetricType.COUNTER, ""),
                "user_count",
                new Metadata(MetricType.GAUGE, ""));

        assertThat(Stream.of(
                                "wait_seconds",
                                "wait_seconds_sum",
                                "wait_seconds_count",
                                "faults",
                                "faults_total",
                                "user_count",
                                "other_count",
                                "other")
                        .map(metric -> Metadata.of(metric, families).type().kindOf(metric)
                                + Metadata.of(metric, families).unitOf(metric)))
                .containsExactly("GAUGEs", "COUNTERs", "COUNTER", "COUNTER", "COUNTER", "GAUGE", "COUNTER", "GAUGE");
    }

    private static String text(TimeSeries series) {
        String metric = series.id().metric();
        return series.id().key() + " " + Arrays.toString(series.epochMillis()) + " " + Arrays.toString(series.values())
                + " " + series.startMillis() + " " + series.metadata().type().kindOf(metric) + " "
                + series.metadata().unitOf(metric);
    }

    private static byte[] encode(String text) throws IOException {
        DynamicMessage.Builder request = DynamicMessage.newBuilder(REQUEST);
        TextFormat.merge(text, request);
        return request.build().toByteArray();
    }

    /** Each message is its name and its fields. A star marks a repeated field, and a dot a message. */
    private static Descriptors.Descriptor describe(String... messages) {
        StringBuilder file = new StringBuilder("syntax: 'proto3' ");
        for (String message : messages) {
            file.append("message_type { name: '").append(message.split(" ")[0]).append("' ");
            Pattern.compile("(\\w+)=(\\d+)([:*])(\\S+)")
                    .matcher(message)
                    .results()
                    .forEach(field -> file.append("field { name: '%s' number: %s label: LABEL_%s %s } "
                            .formatted(
                                    field.group(1),
                                    field.group(2),
                                    field.group(3).equals("*") ? "REPEATED" : "OPTIONAL",
                                    field.group(4).startsWith(".")
                                            ? "type_name: '" + field.group(4) + "'"
                                            : "type: TYPE_" + field.group(4))));
            file.append("} ");
        }
        try {
            return Descriptors.FileDescriptor.buildFrom(
                            TextFormat.parse(file, FileDescriptorProto.class), new Descriptors.FileDescriptor[0])
                    .getMessageTypes()
                    .get(0);
        } catch (IOException | Descriptors.DescriptorValidationException e) {
            throw new IllegalStateException(e);
        }
    }
}
