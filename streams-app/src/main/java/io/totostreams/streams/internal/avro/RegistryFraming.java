package io.totostreams.streams.internal.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Registry;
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
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Confluent's wire format: a zero and a schema's id, or a one and its GUID, before the datum or in a header. */
final class RegistryFraming implements Framing {
    private static final int ID_BYTES = 1 + Integer.BYTES;
    private static final int GUID_BYTES = 1 + 2 * Long.BYTES;
    private static final String BY_ID = "schemas/ids/";
    private static final int MAX_REFERENCE_DEPTH = 16;
    private static final int MAX_REFUSALS = 1000;

    /** Spares a stream of wrong ids a call for each record. Short, since a registry's replica may only be behind. */
    private static final Duration REFUSAL_LASTS = Duration.ofSeconds(1);

    private record Refusal(String cause, long untilNanos) {}

    /** Each context of a registry has ids of its own, so one id may mean two schemas in two topics. */
    private record Lookup(String topic, String path) {}

    private final Registry settings;
    private final RegistryClient client;
    private final Map<Lookup, Refusal> refusals = new ConcurrentHashMap<>();
    // Neither ever changes in a registry.
    private final Map<List<String>, Integer> ids = new ConcurrentHashMap<>();
    private final Map<Lookup, Schema> schemas = new ConcurrentHashMap<>();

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
        Schema schema = schema(new Lookup(topic, path(name)));
        return new Datum(schema, inHeader ? value : Arrays.copyOfRange(value, name.position(), value.length));
    }

    private Schema schema(Lookup lookup) throws IOException, MalformedRecordException {
        Schema known = schemas.get(lookup);
        if (known != null) {
            return known;
        }
        Refusal refusal = refusals.get(lookup);
        if (refusal != null && System.nanoTime() - refusal.untilNanos() < 0) {
            throw new MalformedRecordException(refusal.cause());
        }
        try {
            Schema schema = fetch(lookup);
            schemas.put(lookup, schema);
            return schema;
        } catch (AvroRuntimeException | IllegalArgumentException e) {
            throw refuse(lookup, "the registry's " + lookup.path() + " is not a valid Avro schema: " + e.getMessage());
        } catch (MalformedRecordException e) {
            throw refuse(lookup, String.valueOf(e.getMessage()));
        }
    }

    private MalformedRecordException refuse(Lookup lookup, String cause) {
        if (refusals.size() >= MAX_REFUSALS) {
            refusals.clear();
        }
        refusals.put(lookup, new Refusal(cause, System.nanoTime() + REFUSAL_LASTS.toNanos()));
        return new MalformedRecordException(cause);
    }

    private static String path(ByteBuffer name) throws MalformedRecordException {
        int length = name.remaining();
        int magic = length == 0 ? -1 : name.get();
        if (magic == 0 && length >= ID_BYTES) {
            return BY_ID + name.getInt();
        }
        if (magic == 1 && length >= GUID_BYTES) {
            return "schemas/guids/" + new UUID(name.getLong(), name.getLong());
        }
        throw new MalformedRecordException(
                "the record does not start with the id of a schema, as Avro from a registry does");
    }

    /** The subject leads the registry to the id's context. A GUID is the same in all of them. */
    private Schema fetch(Lookup lookup) throws IOException, MalformedRecordException {
        String path = lookup.path();
        if (!path.startsWith(BY_ID)) {
            return parse(get(path));
        }
        // A subject that is named after the record is known only once the id has been looked up without one.
        Schema unqualified = settings.subjects() == Registry.Subjects.TOPIC ? null : parse(get(path));
        RegistryClient.Answer answer =
                client.call(path + "?subject=" + encoded(subject(lookup.topic(), unqualified)), null);
        if (answer.isOk()) {
            return parse(answer.body());
        }
        // The producer may name its subjects in another way than we do.
        return unqualified == null ? parse(get(path)) : unqualified;
    }

    private JsonNode get(String path) throws IOException, MalformedRecordException {
        RegistryClient.Answer answer = client.call(path, null);
        if (!answer.isOk()) {
            throw new MalformedRecordException("the registry has no " + path + ": " + answer.message());
        }
        return answer.body();
    }

    /** Registries hold schemas with names and defaults that Avro now refuses, and neither affects a datum's bytes. */
    private Schema parse(JsonNode entry) throws IOException, MalformedRecordException {
        return parse(
                entry,
                "",
                new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false),
                new HashSet<>(),
                0);
    }

    /** The parser remembers the types that references define. {@code asked} is the entry's subject, if we know it. */
    private Schema parse(JsonNode entry, String asked, Schema.Parser parser, Set<String> seen, int depth)
            throws IOException, MalformedRecordException {
        String type = entry.path("schemaType").asText("AVRO");
        if (!type.equals("AVRO")) {
            throw new MalformedRecordException("the record's schema is " + type + ", and only Avro is read");
        }
        String context = contextOf(entry.path("subject").asText(asked));
        for (JsonNode reference : entry.path("references")) {
            String named = reference.path("subject").asText();
            String subject = contextOf(named).isEmpty() ? context + named : named;
            // A version that was soft-deleted still defines the records that were written with it.
            String path = subjectPath(subject) + "/versions/"
                    + reference.path("version").asInt() + "?deleted=true";
            // Avro lets a name be defined once, so of two versions of a type the first counts.
            boolean isNew = seen.add(path) && seen.add(reference.path("name").asText(subject));
            if (depth < MAX_REFERENCE_DEPTH && isNew) {
                parse(get(path), subject, parser, seen, depth + 1);
            }
        }
        return parser.parse(entry.path("schema").asText());
    }

    /** The {@code :.context:} that a subject starts with, or empty. */
    private static String contextOf(String subject) {
        return subject.startsWith(":.") ? subject.substring(0, subject.indexOf(':', 1) + 1) : "";
    }

    private String subject(String topic, @Nullable Schema schema) {
        String record = schema == null ? "" : schema.getFullName();
        return switch (settings.subjects()) {
            case TOPIC -> topic + "-value";
            case RECORD -> record;
            case TOPIC_RECORD -> topic + "-" + record;
        };
    }

    private int id(String topic, Schema schema) throws IOException {
        List<String> key = List.of(topic, schema.getName());
        Integer known = ids.get(key);
        if (known != null) {
            return known;
        }
        String subject = subject(topic, schema);
        RegistryClient.Answer answer = client.call(
                subjectPath(subject) + (settings.autoRegister() ? "/versions" : ""),
                Map.of("schema", schema.toString()));
        if (!answer.isOk() || !answer.body().path("id").isInt()) {
            throw new BadInputException("the schema registry " + (settings.autoRegister() ? "refused" : "does not have")
                    + " our schema under the subject " + subject + ": " + answer.message());
        }
        int id = answer.body().path("id").asInt();
        schemas.put(new Lookup(topic, BY_ID + id), schema);
        ids.put(key, id);
        return id;
    }

    private static String subjectPath(String subject) {
        return "subjects/" + encoded(subject);
    }

    private static String encoded(String subject) {
        return URLEncoder.encode(subject, UTF_8).replace("+", "%20");
    }
}
