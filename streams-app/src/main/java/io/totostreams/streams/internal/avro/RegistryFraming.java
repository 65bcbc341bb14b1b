package io.totostreams.streams.internal.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.settings.Registry;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.Schema;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;

/** Confluent's wire format: a zero and a schema's id, or a one and its GUID, before the datum or in a header. */
final class RegistryFraming implements Framing {
    private static final int ID_BYTES = 1 + Integer.BYTES;
    private static final int GUID_BYTES = 1 + 2 * Long.BYTES;
    private static final int MAX_REFERENCE_DEPTH = 16;
    private static final int MAX_REFUSALS = 1000;

    /** Spares a stream of wrong ids a call for each record. Short, since a registry's replica may only be behind. */
    private static final Duration REFUSAL_LASTS = Duration.ofSeconds(1);

    private record Refusal(String cause, long untilNanos) {}

    private final Registry settings;
    private final RegistryClient client;
    private final Map<String, Refusal> refusals = new ConcurrentHashMap<>();
    // Neither ever changes in a registry.
    private final Map<List<String>, Integer> ids = new ConcurrentHashMap<>();
    private final Map<String, Schema> schemasByPath = new ConcurrentHashMap<>();

    RegistryFraming(Registry settings) {
        this.settings = settings;
        this.client = new RegistryClient(settings);
    }

    @Override
    public void prepare(String topic, Schema schema) throws IOException {
        id(topic, schema);
    }

    @Override
    public byte[] frame(String topic, Datum datum) throws IOException {
        return ByteBuffer.allocate(ID_BYTES + datum.bytes().length)
                .put((byte) 0)
                .putInt(id(topic, datum.schema()))
                .put(datum.bytes())
                .array();
    }

    @Override
    public Datum unframe(String topic, Headers headers, byte[] value) throws IOException, MalformedRecordException {
        Header header = headers.lastHeader(HEADER);
        boolean inHeader = header != null && header.value() != null;
        ByteBuffer name = ByteBuffer.wrap(inHeader ? header.value() : value);
        String path = path(name);
        return new Datum(schema(path), inHeader ? value : Arrays.copyOfRange(value, name.position(), value.length));
    }

    private Schema schema(String path) throws IOException, MalformedRecordException {
        Schema known = schemasByPath.get(path);
        if (known != null) {
            return known;
        }
        Refusal refusal = refusals.get(path);
        if (refusal != null && System.nanoTime() - refusal.untilNanos() < 0) {
            throw new MalformedRecordException(refusal.cause());
        }
        try {
            Schema schema = fetch(path, new Schema.Parser(), new HashSet<>(), 0);
            schemasByPath.put(path, schema);
            return schema;
        } catch (AvroRuntimeException e) {
            throw refuse(path, "the registry's " + path + " is not a valid Avro schema: " + e.getMessage());
        } catch (MalformedRecordException e) {
            throw refuse(path, String.valueOf(e.getMessage()));
        }
    }

    private MalformedRecordException refuse(String path, String cause) {
        if (refusals.size() >= MAX_REFUSALS) {
            refusals.clear();
        }
        refusals.put(path, new Refusal(cause, System.nanoTime() + REFUSAL_LASTS.toNanos()));
        return new MalformedRecordException(cause);
    }

    private static String path(ByteBuffer name) throws MalformedRecordException {
        int length = name.remaining();
        int magic = length == 0 ? -1 : name.get();
        if (magic == 0 && length >= ID_BYTES) {
            return "schemas/ids/" + name.getInt();
        }
        if (magic == 1 && length >= GUID_BYTES) {
            return "schemas/guids/" + new UUID(name.getLong(), name.getLong());
        }
        throw new MalformedRecordException(
                "the record does not start with the id of a schema, as Avro from a registry does");
    }

    /** The parser remembers the types that references define. */
    private Schema fetch(String path, Schema.Parser parser, Set<String> seen, int depth)
            throws IOException, MalformedRecordException {
        RegistryClient.Answer answer = client.call(path, null);
        if (!answer.isOk()) {
            throw new MalformedRecordException("the registry has no " + path + ": " + answer.message());
        }
        String type = answer.body().path("schemaType").asText("AVRO");
        if (!type.equals("AVRO")) {
            throw new MalformedRecordException("the record's schema is " + type + ", and only Avro is read");
        }
        for (JsonNode reference : answer.body().path("references")) {
            String other = subjectPath(reference.path("subject").asText()) + "/versions/"
                    + reference.path("version").asInt();
            if (depth < MAX_REFERENCE_DEPTH && seen.add(other)) {
                fetch(other, parser, seen, depth + 1);
            }
        }
        return parser.parse(answer.body().path("schema").asText());
    }

    private int id(String topic, Schema schema) throws IOException {
        List<String> key = List.of(topic, schema.getName());
        Integer known = ids.get(key);
        if (known != null) {
            return known;
        }
        String subject =
                switch (settings.subjects()) {
                    case TOPIC -> topic + "-value";
                    case RECORD -> schema.getFullName();
                    case TOPIC_RECORD -> topic + "-" + schema.getFullName();
                };
        RegistryClient.Answer answer = client.call(
                subjectPath(subject) + (settings.autoRegister() ? "/versions" : ""),
                Map.of("schema", schema.toString()));
        if (!answer.isOk() || !answer.body().path("id").isInt()) {
            throw new BadInputException("the schema registry " + (settings.autoRegister() ? "refused" : "does not have")
                    + " our schema under the subject " + subject + ": " + answer.message());
        }
        int id = answer.body().path("id").asInt();
        schemasByPath.put("schemas/ids/" + id, schema);
        ids.put(key, id);
        return id;
    }

    private static String subjectPath(String subject) {
        return "subjects/" + URLEncoder.encode(subject, UTF_8).replace("+", "%20");
    }
}
