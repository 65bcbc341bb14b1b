package io.totostreams.streams.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.google.protobuf.util.JsonFormat;
import io.opentelemetry.proto.metrics.v1.MetricsData;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.avro.Transcoder;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class PointDecoderTest {
    private static final String OTLP = """
{'resourceMetrics':[{'resource':{'attributes':[{'key':'pid','value':{'intValue':'7'}}]},
'scopeMetrics':[{'metrics':[%s]}]}]}""";
    private static final String AT = "'timeUnixNano':'1772366400000000001'";
    private static final String ISO = "'timestamp':'2026-03-01T12:00:00Z'";
    private static final long NOON = 1_772_366_400_000L;

    /** A record, its format, and its points as series, kind, value and milliseconds after noon. */
    static Stream<Arguments> records() {
        return Stream.of(
                arguments("{'tags':{'a':1},'metric':'m'," + ISO + ",'value':2}", "json", "m{a='1'} gauge 2.0 0"),
                arguments(
                        "io\\ wait,path=C:\\x,a\\=b=c\\,d value=1e3,ok=T,n=-2i,big=9u,s='3',note='a, b\n\\'c' 1772366400999999999\r\n",
                        "influx",
                        Stream.of(" 1000.0", "_ok 1.0", "_n -2.0", "_big 9.0", "_s 3.0")
                                .map(field ->
                                        "io wait" + field.replace(" ", "{'a=b'='c,d',path='C:\\\\x'} gauge ") + " 999")
                                .collect(Collectors.joining("|"))),
                arguments("\n# note\nm a=1\n  m   b=2   1772366401", "influx", "m_a gauge 1.0 5|m_b gauge 2.0 1000"),
                arguments(
                        "{'fields':{'value':true,'s':'x','o':{}},'name':'m','timestamp':1772366400250000}",
                        "telegraf-json",
                        "m gauge 1.0 250"),
                arguments(
                        "{'metrics':[{'fields':{'a':1},'name':'m'," + ISO + "}]}", "telegraf-json", "m_a gauge 1.0 0"),
                arguments(
                        "{'value':'4','name':'m_total','labels':{'__name__':'m_total','a':'b'}," + ISO + "}",
                        "prometheus-json",
                        "m_total{a='b'} counter 4.0 0"),
                arguments("{'value':'+Inf','name':'m','labels':{}," + ISO + "}", "prometheus-json", ""),
                arguments(
                        "{'name':'m','namespace':'n','tags':{'a':['x','y',null]},'kind':'absolute','gauge':{'value':1}}",
                        "vector-json",
                        "m{a='y',vector_namespace='n'} gauge 1.0 5"),
                arguments(
                        "{'name':'m'," + ISO
                                + ",'kind':'incremental','distribution':{'samples':[{'value':2,'rate':3}]}}",
                        "vector-json",
                        "m_count delta 3.0 0|m_sum delta 6.0 0"),
                arguments(
                        "{ 'metric' : {'name':'m','tags':{'a':'b'}," + ISO
                                + ",'kind':'absolute','counter':{'value':7}}}",
                        "vector-json",
                        "m{a='b'} counter 7.0 0"),
                arguments(
                        "{'name':'m'," + ISO + ",'kind':'incremental','sketch':{'sketch':{'AgentDDSketch':"
                                + "{'bins':{'k':[1383],'n':[4]},'count':4,'min':2,'max':2,'sum':8,'avg':2}}}}",
                        "vector-json",
                        "m_count delta 4.0 0|m_sum delta 8.0 0"),
                otlp(
                        "'gauge':{'dataPoints':[{" + AT + ",'asInt':'0'},{" + AT + ",'asInt':1,'flags':1}]}",
                        "m{pid='7'} gauge 0.0 0"),
                otlp(
                        "'sum':{'aggregationTemporality':2,'dataPoints':[{" + AT + ",'asDouble':1}]}",
                        "m{pid='7'} gauge 1.0 0"),
                otlp(
                        "'sum':{'aggregationTemporality':2,'isMonotonic':true,'dataPoints':[{" + AT
                                + ",'asDouble':1}]}",
                        "m{pid='7'} counter 1.0 0"),
                otlp(
                        "'histogram':{'aggregationTemporality':1,'dataPoints':[{" + AT + ",'count':'3'}]}",
                        "m_count{pid='7'} delta 3.0 0"),
                otlp(
                        "'summary':{'dataPoints':[{" + AT + "}]}",
                        "m_count{pid='7'} counter 0.0 0|m_sum{pid='7'} counter 0.0 0"));
    }

    @ParameterizedTest
    @MethodSource("records")
    void eachFormatIsReadWhetherNamedOrDetected(String record, String format, String points) throws Exception {
        assertThat(text(decode(bytes(record)))).isEqualTo(points);
        assertThat(text(decode(bytes(record), "input.format=avro", "input.formats.a.to*=" + format)))
                .isEqualTo(points);
        if (format.equals("otlp-json")) {
            assertThat(text(decode(protobuf(record)))).isEqualTo(points);
        }
    }

    @Test
    void settingsGiveTheTimeUnitAndDropTags() throws MalformedRecordException {
        assertThat(text(decode(
                        bytes("m,process.pid=1,a=b value=1 177236640001"),
                        "input.timeUnit=10ms",
                        "input.dropTags=process.*")))
                .isEqualTo("m{a='b'} gauge 1.0 10");
    }

    @ParameterizedTest
    @CsvSource({"incremental, 00Z, 50", "incremental, 00.123456789Z, 50", "absolute, 00Z, 1"})
    void alikeVectorIncrementsAllCountButARecordThatIsReadAgainDoesNot(String kind, String second, int count)
            throws MalformedRecordException {
        byte[] event = bytes("{'name':'m','timestamp':'2026-03-01T12:00:" + second + "','kind':'" + kind
                + "','counter':{'value':1}}");
        PointDecoder decoder = decoder();
        Set<Reading> distinct = new TreeSet<>();
        for (int i = 0; i < 100; i++) {
            Source source = new Source("topic" + i % 2, i % 50 / 2 % 5, i % 50 / 10, event);
            distinct.add(decoder.decode(source, new RecordHeaders(), NOON)
                    .good()
                    .get(0)
                    .reading());
        }
        assertThat(distinct).hasSize(count);
    }

    @Test
    void whatOtlpLeavesOutOfAKeyIsInThePointsOrigin() throws Exception {
        String array = "{'key':'%s','value':{'arrayValue':{'values':[{'stringValue':'%s'},{'intValue':2}]}}}";
        String scope = "{%s'metrics':[{'name':'m','gauge':{'dataPoints':[{" + AT + ",'asInt':1,'attributes':[%s]}]}}]}";
        String record =
                "{'resourceMetrics':[{'resource':{'attributes':[" + array.formatted("args", "x") + "]},'scopeMetrics':["
                        + scope.formatted("'scope':{'name':'a','version':'1.0'},", array.formatted("to", "y")) + ","
                        + scope.formatted("", array.formatted("to", "y".repeat(500))) + "]}]}";

        List<Points.Point> points = decode(protobuf(record)).good();
        assertThat(points).map(point -> point.series().key()).containsExactly("m", "m");
        assertThat(points.get(0).origin().parts()).containsExactly("a", "to=['y',2]", "1.0 args=['x',2]");
        assertThat(points.get(1).origin().parts()).startsWith("none").allMatch(part -> part.length() <= 100);
        assertThat(decode(bytes(record), "input.dropTags=[otel.scope.name, to, args]")
                        .good()
                        .get(0)
                        .origin()
                        .parts())
                .containsExactly("none", "none", "1.0");
    }

    @Test
    void aBadLineCostsOnlyItself() throws MalformedRecordException {
        Points points = decode(bytes("m a=1\nm b=2,c=NaN\nm d=1f\nm e=3"));
        assertThat(text(points)).isEqualTo("m_a gauge 1.0 5|m_e gauge 3.0 5");
        assertThat(points.badParts()).isEqualTo(2);
        assertThat(points.firstCause()).contains("'NaN'");
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                arguments("", "not a JSON object"),
                arguments("hello world", "neither JSON nor line protocol"),
                arguments("\0\0\0\0\1", "set schemaRegistry.url"),
                arguments("{'name':'m','kind':'absolute','gauge':{'val':1}}", "gauge has no value"),
                arguments("{'log':{'message':'hello'}}", "not a Vector metric"),
                arguments("{'name':'m','kind':'absolute','sketch':{'sketch':{'Other':{}}}}", "not an AgentDDSketch"),
                arguments("{'resourceLogs':[]}", "logs or traces"),
                arguments(OTLP.formatted("{'name':'m','sum':{}}"), "no aggregationTemporality"),
                arguments(OTLP.formatted("{'name':'m','gauge':{'dataPoints':[{'asInt':1}]}}"), "no timeUnixNano"),
                arguments("{'name':'m','labels':{},'value':'1f'}", "value must be a number, but is '1f'"),
                arguments("{'name':'m','fields':{},'timestamp':1e300}", "not in the years 1 to 9999"),
                arguments("{'a':" + "[".repeat(100_000), "nesting depth (65) exceeds the maximum allowed (64)"),
                arguments(
                        "m"
                                + IntStream.range(0, 129)
                                        .mapToObj(i -> ",t" + i + "=x")
                                        .collect(Collectors.joining()) + " a=1",
                        "129 tags, and the limit is 128"),
                arguments("m".repeat(20_000) + " a=1", "the limit is 16384"),
                arguments("m a=1\n".repeat(100_001), "more than 100000 points"),
                arguments(
                        "m".repeat(10_000) + " z=1"
                                + IntStream.range(0, 10_000)
                                        .mapToObj(i -> ",f" + i + "=1")
                                        .collect(Collectors.joining()),
                        "characters in all"),
                arguments(" ".repeat(9 << 20), "input.maxRecordSize"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("faults")
    void aRejectionNamesItsCause(String record, String cause) {
        assertThatThrownBy(() -> decode(bytes(record)))
                .isInstanceOf(MalformedRecordException.class)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @MethodSource("records")
    @Timeout(60)
    void mangledRecordsGivePointsOrARejection(String record, String format) throws IOException {
        List<PointDecoder> decoders =
                List.of(decoder(), decoder("input.format=" + format), decoder("input.format=otlp-proto"));
        Random random = new Random(record.hashCode());
        int rejected = 0;
        for (int i = 0; i < 3000; i++) {
            byte[] mangled =
                    Mangler.mangle(format.equals("otlp-json") && i % 2 == 0 ? protobuf(record) : bytes(record), random);
            try {
                assertThat(decoders.get(i % 3)
                                .decode(new Source("t", 0, 0, mangled), new RecordHeaders(), NOON)
                                .good())
                        .allMatch(point -> Double.isFinite(point.reading().value())
                                && !point.series().metric().isBlank());
            } catch (MalformedRecordException e) {
                assertThat(e.getMessage()).isNotBlank();
                rejected++;
            }
        }
        assertThat(rejected).isBetween(500, 2990);
    }

    private static Arguments otlp(String data, String points) {
        return arguments(OTLP.formatted("{'name':'m'," + data + "}"), "otlp-json", points);
    }

    private static byte[] protobuf(String json) throws IOException {
        MetricsData.Builder batch = MetricsData.newBuilder();
        JsonFormat.parser().merge(json.replace('\'', '"'), batch);
        return batch.build().toByteArray();
    }

    private static byte[] bytes(String record) {
        return record.replace('\'', '"').getBytes(UTF_8);
    }

    private static Points decode(byte[] record, String... settings) throws MalformedRecordException {
        return decoder(settings).decode(new Source("a.topic", 0, 0, record), new RecordHeaders(), NOON + 5);
    }

    private static PointDecoder decoder(String... settings) {
        SettingsTree tree = new SettingsTree(Map.of());
        List.of(settings).forEach(tree::set);
        return new PointDecoder(Settings.of(tree), new Transcoder());
    }

    private static String text(Points points) {
        return points.good().stream()
                .map(point -> String.join(
                        " ",
                        point.series().key().replace('"', '\''),
                        point.kind().label(),
                        "" + point.reading().value(),
                        "" + (point.reading().epochMillis() - NOON)))
                .collect(Collectors.joining("|"));
    }
}
