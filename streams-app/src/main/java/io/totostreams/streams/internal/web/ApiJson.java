package io.totostreams.streams.internal.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import io.javalin.http.ContentType;
import io.javalin.http.Context;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.io.IOException;
import java.time.Instant;
import java.util.function.Function;

/** The JSON of the API. Alerts and incidents are written as they are on their topics. */
final class ApiJson {
    /** It skips fields that it does not know, since another instance may be a newer release. */
    static final ObjectMapper MAPPER = new ObjectMapper()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .registerModule(asOnTopic(AlertRecord.class, JsonRecords::write, OutputParser::alert))
            .registerModule(asOnTopic(IncidentRecord.class, JsonRecords::write, OutputParser::incident))
            .registerModule(codec(
                    Instant.class,
                    time -> Long.toString(time.toEpochMilli()),
                    text -> Instant.ofEpochMilli(Long.parseLong(text))));

    private ApiJson() {}

    static void send(Context request, Object body) throws IOException {
        request.contentType(ContentType.JSON).result(MAPPER.writeValueAsBytes(body));
    }

    private static <T> SimpleModule asOnTopic(Class<T> type, Function<T, byte[]> writer, Function<byte[], T> parser) {
        return codec(type, value -> new String(writer.apply(value), UTF_8), text -> parser.apply(text.getBytes(UTF_8)));
    }

    /** The two functions give and take JSON. */
    private static <T> SimpleModule codec(Class<T> type, Function<T, String> writer, Function<String, T> parser) {
        return new SimpleModule(type.getName())
                .addSerializer(type, new JsonSerializer<>() {
                    @Override
                    public void serialize(T value, JsonGenerator json, SerializerProvider unused) throws IOException {
                        json.writeRawValue(writer.apply(value));
                    }
                })
                .addDeserializer(type, new JsonDeserializer<>() {
                    @Override
                    public T deserialize(JsonParser json, DeserializationContext context) throws IOException {
                        return parser.apply(context.readTree(json).toString());
                    }
                });
    }
}
