package io.totostreams.schemas.internal.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.totostreams.schemas.internal.records.CovariateRecord;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads covariates. Unknown fields are ignored. */
public final class CovariateParser {
    /** As for points: a larger value would overflow a sum of squares. */
    private static final double MAX_MAGNITUDE = 1e100;

    private CovariateParser() {}

    public static CovariateRecord parse(byte[] bytes) throws MalformedRecordException {
        return JsonFields.object(bytes, CovariateParser::fields);
    }

    private static CovariateRecord fields(JsonParser json) throws IOException, MalformedRecordException {
        String name = null;
        Map<String, String> tags = Map.of();
        Instant start = null;
        Instant end = null;
        Double value = null;
        Double effect = null;
        while (json.nextToken() == JsonToken.FIELD_NAME) {
            String field = json.currentName();
            json.nextToken();
            switch (field) {
                case "name" -> name = JsonFields.name(json, field);
                case "tags" -> tags = JsonFields.tags(json);
                case "start" -> start = JsonFields.time(json, field);
                case "end" -> end = json.currentToken() == JsonToken.VALUE_NULL ? null : JsonFields.time(json, field);
                case "value" -> value = value(json);
                case "effect" -> effect = effect(json);
                default -> json.skipChildren();
            }
        }
        return checked(new CovariateRecord(
                JsonFields.required(name, "name"),
                tags,
                JsonFields.required(start, "start"),
                end,
                value == null && end != null ? 1 : JsonFields.required(value, "value"),
                effect));
    }

    private static double value(JsonParser json) throws IOException, MalformedRecordException {
        if (json.currentToken().isBoolean()) {
            return json.getBooleanValue() ? 1 : 0;
        }
        try {
            return JsonFields.number(json, "value", "a finite number");
        } catch (MalformedRecordException e) {
            throw new MalformedRecordException("not_a_number", String.valueOf(e.getMessage()));
        }
    }

    private static @Nullable Double effect(JsonParser json) throws IOException, MalformedRecordException {
        if (json.currentToken() == JsonToken.VALUE_NULL) {
            return null;
        }
        Optional<Double> share = json.currentToken().isNumeric()
                ? Optional.of(json.getDoubleValue()).filter(Effects::isPossible)
                : Effects.parse(json.getText());
        if (share.isEmpty()) {
            throw JsonFields.unexpected(json, "effect", "a share such as 0.3, or " + Effects.EXPECTED);
        }
        return share.get();
    }

    private static CovariateRecord checked(CovariateRecord record) throws MalformedRecordException {
        if (record.end() != null && record.end().isBefore(record.start())) {
            throw new MalformedRecordException(
                    "ends_before_start", "it ends at " + record.end() + ", before it starts at " + record.start());
        }
        if (Math.abs(record.value()) > MAX_MAGNITUDE) {
            throw MalformedRecordException.tooLarge("the value " + record.value() + " is beyond " + MAX_MAGNITUDE);
        }
        return record;
    }
}
