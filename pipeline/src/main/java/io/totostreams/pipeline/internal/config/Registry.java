package io.totostreams.pipeline.internal.config;

import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The settings under {@code schemaRegistry}, and whether we write Avro. */
public record Registry(
        boolean writesAvro,
        List<URI> urls,
        @Nullable String userInfo,
        @Nullable String token,
        boolean autoRegister,
        Subjects subjects,
        @Nullable String serializer,
        @Nullable String deserializer,
        Map<String, String> properties) {
    /** Confluent's three ways to name a subject. */
    public enum Subjects {
        TOPIC,
        RECORD,
        TOPIC_RECORD
    }

    private static final Setting<String> OUTPUT_FORMAT = new Setting<>(
            "output.format", "json", Values.oneOf("json", "avro"), "`json` or `avro`. Either is always read.");
    private static final Setting<List<URI>> URL = new Setting<>(
            "schemaRegistry.url",
            "[]",
            Values.list(Values::url),
            "The registry's base URL, or several that are tried in turn. It may hold `user:password@`.");
    private static final Setting<String> USER_INFO =
            new Setting<>("schemaRegistry.userInfo", null, Values::text, "`user:password` for basic authentication.");
    private static final Setting<String> TOKEN =
            new Setting<>("schemaRegistry.token", null, Values::text, "A bearer token instead.");
    private static final Setting<Boolean> AUTO_REGISTER = new Setting<>(
            "schemaRegistry.autoRegister",
            "true",
            Values::flag,
            "With `false`, our schemas must be registered already.");
    private static final Setting<Subjects> SUBJECTS = new Setting<>(
            "schemaRegistry.subjects",
            "topic",
            Values.oneOf(Subjects.class),
            "What subjects are named after: `topic`, `record` or `topic-record`.");
    private static final Setting<String> SERIALIZER = new Setting<>(
            "schemaRegistry.serializer",
            null,
            Values::text,
            "A Kafka `Serializer` class of Avro records, to use instead of our client.");
    private static final Setting<String> DESERIALIZER =
            new Setting<>("schemaRegistry.deserializer", null, Values::text, "Its `Deserializer`.");
    private static final Setting<Map<String, String>> PROPERTIES = new Setting<>(
            "schemaRegistry.properties",
            "{}",
            Values.map(Values::text),
            "Their configuration, beside `schema.registry.url`.");

    static final List<Setting<?>> KEYS = List.of(
            OUTPUT_FORMAT, URL, USER_INFO, TOKEN, AUTO_REGISTER, SUBJECTS, SERIALIZER, DESERIALIZER, PROPERTIES);

    static Registry of(Section section) {
        Registry registry = new Registry(
                section.get(OUTPUT_FORMAT).equals("avro"),
                section.get(URL),
                section.find(USER_INFO),
                section.find(TOKEN),
                section.get(AUTO_REGISTER),
                section.get(SUBJECTS),
                section.find(SERIALIZER),
                section.find(DESERIALIZER),
                section.get(PROPERTIES));
        section.require(
                section.isGiven(URL) || (!registry.writesAvro && registry.serializer == null),
                "Avro needs the setting schemaRegistry.url");
        section.require(
                (registry.serializer == null) == (registry.deserializer == null),
                "the settings schemaRegistry.serializer and schemaRegistry.deserializer go together");
        section.require(
                registry.token == null || registry.token.matches("\\p{Graph}+"),
                "the setting schemaRegistry.token must be ASCII, with no spaces or line breaks");
        return registry;
    }

    /** Leaves out the secrets. */
    @Override
    public String toString() {
        return "Registry[writesAvro=" + writesAvro + "]";
    }
}
