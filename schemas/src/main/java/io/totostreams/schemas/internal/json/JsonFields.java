package io.totostreams.schemas.internal.json;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the fields of JSON records, which come from anywhere and may be anything. */
public final class JsonFields {
    public static final int MAX_DEPTH = 64;

    private static final JsonFactory JSON = JsonFactory.builder()
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
            // Tag names come by the million from anyone, and need no place in the JVM's own table.
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
            // So that a NaN from Python is refused as a value, not as a syntax error.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();
    private static final Pattern DECIMAL = Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?");
    private static final Instant EARLIEST = Instant.parse("0001-01-01T00:00:00Z");
    private static final Instant LATEST = Instant.parse("9999-12-31T00:00:00Z");

    /** As milliseconds, ten digits are early 1970; as seconds, any time from 2001 on. */
    private static final long TEN_DIGITS = 1_000_000_000;

    private static final int MAX_SCALAR_CHARS = 400;

    private JsonFields() {}

    /** Reads a record from just after its opening brace. */
    public interface Body<T> {
        T read(JsonParser json) throws IOException, MalformedRecordException;
    }

    public static <T> T object(byte[] bytes, Body<T> body) throws MalformedRecordException {
        return start(bytes, json -> {
            T record = body.read(json);
            if (json.nextToken() != null) {
                throw new MalformedRecordException("the record holds more than one JSON value");
            }
            return record;
        });
    }

    /** The names of an object's members, as far as the one that is {@code enough}. */
    public static Set<String> memberNames(byte[] bytes, @Nullable String enough) throws MalformedRecordException {
        return start(bytes, json -> {
            Set<String> names = new HashSet<>();
            while (!names.contains(enough) && json.nextToken() == JsonToken.FIELD_NAME) {
                names.add(json.currentName());
                json.nextToken();
                json.skipChildren();
            }
            return names;
        });
    }

    private static <T> T start(byte[] bytes, Body<T> body) throws MalformedRecordException {
        try (JsonParser json = JSON.createParser(bytes)) {
            if (json.nextToken() != JsonToken.START_OBJECT) {
                throw new MalformedRecordException("the record is not a JSON object");
            }
            return body.read(json);
        } catch (StreamConstraintsException e) {
            throw MalformedRecordException.tooLarge("the record is past a limit on JSON: "
                    + e.getOriginalMessage().replaceAll(", from `.*`", ""));
        } catch (IOException e) {
            String detail = e instanceof JacksonException failure ? failure.getOriginalMessage() : e.getMessage();
            throw new MalformedRecordException("the record is not valid JSON: " + detail);
        }
    }

    static String name(JsonParser json, String field) throws IOException, MalformedRecordException {
        if (json.currentToken() != JsonToken.VALUE_STRING || json.getText().isBlank()) {
            throw unexpected(json, field, "a name");
        }
        return json.getText();
    }

    static Map<String, String> tags(JsonParser json) throws IOException, MalformedRecordException {
        Map<String, String> tags = new HashMap<>();
        if (json.currentToken() == JsonToken.VALUE_NULL) {
            return tags;
        }
        if (json.currentToken() != JsonToken.START_OBJECT) {
            throw unexpected(json, "tags", "an object");
        }
        while (json.nextToken() == JsonToken.FIELD_NAME) {
            String name = json.currentName();
            if (!json.nextToken().isScalarValue()) {
                throw unexpected(json, "a tag's value", "text");
            }
            if (json.currentToken() != JsonToken.VALUE_NULL) {
                tags.put(name, json.getText());
            }
        }
        return tags;
    }

    static Instant time(JsonParser json, String field) throws IOException, MalformedRecordException {
        String expected = "ISO-8601 or epoch milliseconds";
        Instant time;
        boolean written =
                json.currentToken() == JsonToken.VALUE_STRING && json.getText().indexOf('-') > 0;
        try {
            time = written
                    ? IsoTimes.parse(json.getText())
                    : Instant.ofEpochMilli((long) Math.floor(number(json, field, expected)));
        } catch (DateTimeException e) {
            throw unexpected(json, field, expected);
        }
        if (!written && time.toEpochMilli() >= TEN_DIGITS && time.toEpochMilli() < 10 * TEN_DIGITS) {
            throw new MalformedRecordException(
                    "the " + field + " " + json.getText() + " looks like epoch seconds; send " + expected);
        }
        if (!isInRange(time)) {
            throw unexpected(json, field, expected + " in the years 1 to 9999");
        }
        return time;
    }

    public static boolean isInRange(Instant time) {
        return !time.isBefore(EARLIEST) && !time.isAfter(LATEST);
    }

    /** NaN unless the text is a plain decimal number. Java would also take {@code 1f} and {@code 0x1p3}. */
    public static double decimal(String text) {
        return text.length() <= MAX_SCALAR_CHARS && DECIMAL.matcher(text).matches()
                ? Double.parseDouble(text)
                : Double.NaN;
    }

    static double number(JsonParser json, String field, String expected) throws IOException, MalformedRecordException {
        double number = json.currentToken().isNumeric() ? json.getDoubleValue() : decimal(json.getText());
        if (!Double.isFinite(number)) {
            throw unexpected(json, field, expected);
        }
        return number;
    }

    public static <T> T required(@Nullable T value, String field) throws MalformedRecordException {
        if (value == null) {
            throw new MalformedRecordException("the record has no " + field);
        }
        return value;
    }

    static MalformedRecordException unexpected(JsonParser json, String field, String expected) throws IOException {
        String text = json.getText();
        String found =
                switch (json.currentToken()) {
                    case START_OBJECT -> "an object";
                    case START_ARRAY -> "an array";
                    default -> Quoting.quoted(text);
                };
        return new MalformedRecordException(field + " must be " + expected + ", but is " + found);
    }
}
