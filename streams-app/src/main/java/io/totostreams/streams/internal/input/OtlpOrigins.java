package io.totostreams.streams.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.opentelemetry.proto.common.v1.AnyValue;
import io.opentelemetry.proto.common.v1.InstrumentationScope;
import io.opentelemetry.proto.common.v1.KeyValue;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Describes what identifies an OTLP point beyond its tags. The text may end up in a series' key, so it must never
 * change.
 *
 * @param source the scope's version and attributes, and those of the resource's attributes that make no tag
 */
record OtlpOrigins(String scope, String source, Predicate<String> isDropped) {
    /** An origin travels with every point, and a command line can be long. */
    private static final int MAX_CHARS = 100;

    static OtlpOrigins ofResource(List<KeyValue> attributes, Predicate<String> isDropped) {
        return new OtlpOrigins("", text(attributes.stream().filter(OtlpOrigins::makesNoTag), isDropped), isDropped);
    }

    OtlpOrigins under(InstrumentationScope inner) {
        String all = Stream.of(inner.getVersion(), text(inner.getAttributesList().stream(), isDropped), source)
                .filter(part -> !part.isEmpty())
                .collect(joining(" "));
        return new OtlpOrigins(part(0, shortened(inner.getName())), part(2, shortened(all)), isDropped);
    }

    OtlpSource of(List<KeyValue> attributes) {
        String untagged = text(attributes.stream().filter(OtlpOrigins::makesNoTag), isDropped);
        return new OtlpSource(List.of(scope, part(1, untagged), source));
    }

    /** An empty tag is no tag, so an absent part needs a word. */
    private String part(int index, String text) {
        return text.isEmpty() || isDropped.test(OtlpSource.TAGS.get(index)) ? "none" : text;
    }

    private static boolean makesNoTag(KeyValue attribute) {
        AnyValue value = attribute.getValue();
        return value.hasArrayValue() || value.hasKvlistValue() || value.hasBytesValue();
    }

    private static String text(Stream<KeyValue> attributes, Predicate<String> isDropped) {
        return shortened(pairs(attributes.filter(attribute -> !isDropped.test(attribute.getKey()))));
    }

    private static String pairs(Stream<KeyValue> attributes) {
        return attributes
                .map(attribute -> attribute.getKey() + "=" + text(attribute.getValue()))
                .sorted()
                .collect(joining(","));
    }

    private static String text(AnyValue value) {
        return switch (value.getValueCase()) {
            case STRING_VALUE -> "'" + value.getStringValue().replace("'", "''") + "'";
            case BOOL_VALUE -> Boolean.toString(value.getBoolValue());
            case INT_VALUE -> Long.toString(value.getIntValue());
            case DOUBLE_VALUE -> Double.toString(value.getDoubleValue());
            case BYTES_VALUE ->
                "0x" + HexFormat.of().formatHex(value.getBytesValue().toByteArray());
            case ARRAY_VALUE ->
                value.getArrayValue().getValuesList().stream()
                        .map(OtlpOrigins::text)
                        .collect(joining(",", "[", "]"));
            case KVLIST_VALUE -> "{" + pairs(value.getKvlistValue().getValuesList().stream()) + "}";
            default -> "null";
        };
    }

    private static String shortened(String text) {
        if (text.length() <= MAX_CHARS) {
            return text;
        }
        String digest =
                Long.toHexString(UUID.nameUUIDFromBytes(text.getBytes(UTF_8)).getLeastSignificantBits());
        int end = MAX_CHARS - digest.length() - 1;
        return text.substring(0, Character.isLowSurrogate(text.charAt(end)) ? end - 1 : end) + "~" + digest;
    }
}
