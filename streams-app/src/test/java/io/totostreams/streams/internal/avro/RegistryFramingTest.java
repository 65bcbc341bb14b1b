package io.totostreams.streams.internal.avro;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Against a stub that answers only the exact requests that a test lists. */
class RegistryFramingTest {
    /** Id 1, and the double 1.5. */
    private static final byte[] RECORD = ByteBuffer.allocate(13)
            .put((byte) 0)
            .putInt(1)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putDouble(1.5)
            .array();

    private final Map<String, Map<String, Object>> answers = new ConcurrentHashMap<>();
    private HttpServer registry;

    @BeforeEach
    void startRegistry() throws IOException {
        registry = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        registry.createContext("/", this::answer);
        registry.start();
    }

    @AfterEach
    void stopRegistry() {
        registry.stop(0);
    }

    @Test
    void aDefaultOfTheWrongTypeAndAHyphenInANamespaceAreRead() throws MalformedRecordException {
        answers.put("/schemas/ids/1", Map.of("schema", schema("my-team.Point", "value", "'double','default':null")));

        assertThat(read(transcoder("topic"), "a")).isEqualTo("{'value':1.5}");
    }

    @Test
    void aSchemaThatCannotBeParsedRejectsTheRecord() {
        for (String type : List.of("'Missing'", "'double','default':'none'", "")) {
            answers.put("/schemas/ids/1", Map.of("schema", schema("Point", "value", type)));

            assertThatThrownBy(() -> read(transcoder("topic"), "a")).hasMessageContaining("not a valid Avro schema");
        }
    }

    @Test
    void oneIdMeansAnotherSchemaInEachTopicsContext() throws MalformedRecordException {
        answers.put("/schemas/ids/1", Map.of("schema", schema("Point", "plain", "'double'")));
        answers.put("/schemas/ids/1?subject=a-value", Map.of("schema", schema("Point", "a", "'double'")));
        answers.put("/schemas/ids/1?subject=b-value", Map.of("schema", schema("Point", "b", "'double'")));
        answers.put("/schemas/ids/1?subject=a-Point", Map.of("schema", schema("Point", "named", "'double'")));
        Transcoder transcoder = transcoder("topic");

        assertThat(List.of(read(transcoder, "a"), read(transcoder, "b"), read(transcoder, "c")))
                .containsExactly("{'a':1.5}", "{'b':1.5}", "{'plain':1.5}");
        assertThat(read(transcoder("topic-record"), "a")).isEqualTo("{'named':1.5}");
        answers.clear();
        assertThat(read(transcoder, "a")).isEqualTo("{'a':1.5}");
    }

    @Test
    void referencesAreFoundInTheirParentsContextEvenIfSoftDeleted() throws MalformedRecordException {
        answers.put(
                "/schemas/ids/1?subject=a-value",
                Map.of(
                        "subject",
                        ":.east:a-value",
                        "schema",
                        schema("Point", "p", "'Outer'"),
                        "references",
                        reference("Outer", "outer")));
        answers.put(
                "/subjects/:.east:outer/versions/2?deleted=true",
                Map.of(
                        "schema",
                        schema("Outer", "o", "'my-team.Inner'"),
                        "references",
                        reference("my-team.Inner", ":.west:inner")));
        answers.put(
                "/subjects/:.west:inner/versions/2?deleted=true",
                Map.of("schema", schema("my-team.Inner", "i", "'double'")));

        assertThat(read(transcoder("topic"), "a")).isEqualTo("{'p':{'o':{'i':1.5}}}");
    }

    private static List<Map<String, Object>> reference(String name, String subject) {
        return List.of(Map.of("name", name, "subject", subject, "version", 2));
    }

    private static String schema(String name, String field, String type) {
        return "{'type':'record','name':'%s','fields':[{'name':'%s','type':%s}]}"
                .formatted(name, field, type)
                .replace('\'', '"');
    }

    private Transcoder transcoder(String subjects) {
        SettingsTree tree = new SettingsTree(Map.of())
                .set("schemaRegistry.url=http://127.0.0.1:"
                        + registry.getAddress().getPort())
                .set("schemaRegistry.subjects=" + subjects);
        return new Transcoder(Settings.of(tree).registry());
    }

    private static String read(Transcoder transcoder, String topic) throws MalformedRecordException {
        return new String(transcoder.read(topic, new RecordHeaders(), RECORD), UTF_8).replace('"', '\'');
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            Map<String, Object> found =
                    answers.get(URLDecoder.decode(exchange.getRequestURI().toString(), UTF_8));
            byte[] body = new ObjectMapper().writeValueAsBytes(found == null ? Map.of("error_code", 40403) : found);
            exchange.sendResponseHeaders(found == null ? 404 : 200, body.length);
            exchange.getResponseBody().write(body);
        }
    }
}
