package io.totostreams.schemas.internal.json;

import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.schemas.internal.records.RecordFields;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Total;
import io.totostreams.schemas.internal.records.Verdict;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads back what {@link JsonRecords} wrote. Anything else gives an {@link IllegalArgumentException}. */
public final class OutputParser {
    private static final ObjectMapper TREES = JsonMapper.builder()
            .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
            .build();

    private static final String FILE_NAME = "(?!\\.\\.?(/|$))[^/\\\\\\p{Cntrl}]+";

    private static final Duration LONGEST_INTERVAL = Duration.ofDays(36_600);

    private OutputParser() {}

    public static Forecast forecast(byte[] bytes) {
        JsonNode json = tree(bytes);
        return new Forecast(
                subject(json),
                time(json, "origin"),
                intervalMs(json),
                time(json, "contextStart"),
                json.required("revision").asInt(),
                text(json, "model"),
                map(json.path("covariates")),
                json.path("weights")
                        .propertyStream()
                        .collect(Collectors.toMap(Map.Entry::getKey, weight -> finite(weight.getValue(), "a weight"))),
                quantiles(json),
                json.hasNonNull("seasonalHistoryStart") ? time(json, "seasonalHistoryStart") : null,
                json.hasNonNull("outlook") ? outlook(json.required("outlook")) : null,
                json.hasNonNull("follows") ? time(json, "follows") : null,
                json.hasNonNull("total") ? total(json.required("total")) : null,
                json.path("cycle").textValue());
    }

    private static Total total(JsonNode json) {
        JsonNode budget = json.path("budget");
        return new Total(
                text(json, "period"),
                text(json, "of"),
                time(json, "start"),
                time(json, "end"),
                time(json, "asOf"),
                number(json, "soFar"),
                json.required("missingSteps").asLong(),
                range(json.required("expected")),
                budget.isObject()
                        ? new Total.Budget(
                                number(budget, "amount"),
                                number(budget, "chance"),
                                budget.hasNonNull("overrunAt") ? time(budget, "overrunAt") : null)
                        : null);
    }

    private static AlertRecord.Range range(JsonNode json) {
        return new AlertRecord.Range(number(json, "low"), number(json, "median"), number(json, "high"));
    }

    private static Forecast.Outlook outlook(JsonNode json) {
        return new Forecast.Outlook(time(json, "origin"), intervalMs(json), quantiles(json));
    }

    private static double[][] quantiles(JsonNode json) {
        double[][] deciles = RecordFields.DECILES.stream()
                .map(json.required("quantiles")::required)
                .map(steps -> steps.valueStream()
                        .mapToDouble(step -> finite(step, "a quantile"))
                        .toArray())
                .toArray(double[][]::new);
        if (Arrays.stream(deciles).anyMatch(steps -> steps.length == 0 || steps.length != deciles[0].length)) {
            throw new IllegalArgumentException("each quantile must have a value for every step");
        }
        return deciles;
    }

    public static ClosedStep closedStep(byte[] bytes) {
        JsonNode json = tree(bytes);
        return new ClosedStep(
                subject(json),
                time(json, "timestamp"),
                intervalMs(json),
                number(json, "value"),
                json.required("correction").asBoolean(),
                json.hasNonNull("judgedBy") ? judge(json.required("judgedBy")) : null,
                json.path("warmUpSteps").asLong(),
                json.path("unit").textValue(),
                new Verdict(
                        json.path("skipped").textValue(),
                        measure(json, "normalLow"),
                        measure(json, "normalHigh"),
                        measure(json, "score"),
                        json.hasNonNull("anomaly") ? anomaly(json.required("anomaly")) : null));
    }

    private static Verdict.Anomaly anomaly(JsonNode json) {
        return new Verdict.Anomaly(
                time(json, "startedAt"),
                matching(json, "shape", "high|low|stuck|noisy"),
                json.required("score").asDouble(),
                number(json, "usualLow"),
                number(json, "usualHigh"),
                json.required("byLikeDays").asBoolean(),
                json.required("mayPage").asBoolean(),
                json.hasNonNull("resolution") ? matching(json, "resolution", "recovered|settled|expired") : null);
    }

    private static ClosedStep.Judge judge(JsonNode json) {
        return new ClosedStep.Judge(
                time(json, "origin"),
                json.required("revision").asInt(),
                json.required("ahead").asInt());
    }

    public static AlertRecord alert(byte[] bytes) {
        JsonNode json = tree(bytes);
        JsonNode range = json.path("expected");
        return new AlertRecord(
                subject(json),
                text(json, "kind"),
                matching(json, "state", "firing|resolved").equals("firing"),
                time(json, "timestamp"),
                time(json, "startedAt"),
                json.hasNonNull("value") ? number(json, "value") : null,
                range.isObject() ? range(range) : null,
                json.hasNonNull("breachAt") ? time(json, "breachAt") : null,
                text(json, "summary"),
                json.path("replayed").asBoolean(),
                new AlertRecord.Extent(
                        measure(json, "normalLow"),
                        measure(json, "normalHigh"),
                        measure(json, "worst"),
                        measure(json, "score"),
                        measure(json, "chance")),
                json.path("resolution").textValue(),
                json.path("severity").textValue(),
                json.path("incident").textValue());
    }

    public static IncidentRecord incident(byte[] bytes) {
        JsonNode json = tree(bytes);
        return new IncidentRecord(
                text(json, "id"),
                text(json, "scope"),
                matching(json, "state", "open|closed").equals("open"),
                text(json, "severity"),
                time(json, "timestamp"),
                time(json, "startedAt"),
                json.required("alerts").asLong(),
                json.required("openAlerts").asLong(),
                json.required("series").valueStream().map(OutputParser::member).toList(),
                json.required("replayed").asBoolean());
    }

    private static IncidentRecord.Member member(JsonNode json) {
        return new IncidentRecord.Member(
                text(json, "job"),
                text(json, "series"),
                text(json, "kind"),
                time(json, "startedAt"),
                measure(json, "score"),
                text(json, "summary"));
    }

    public static ModelList modelList(byte[] bytes) {
        JsonNode json = tree(bytes);
        return new ModelList(
                text(json, "job"),
                json.required("models").valueStream().map(OutputParser::model).toList());
    }

    private static PublishedModel model(JsonNode json) {
        return new PublishedModel(
                fileName(json),
                matching(json, "sha256", "[0-9a-f]{64}"),
                time(json, "published"),
                text(json, "upload"),
                json.path("location").textValue(),
                json.required("files")
                        .valueStream()
                        .map(file -> new PublishedModel.File(
                                path(file), file.required("chunks").asInt()))
                        .toList());
    }

    /** It becomes part of a path, and must not lead out of its folder. */
    private static String fileName(JsonNode json) {
        return matching(json, "name", FILE_NAME);
    }

    private static String path(JsonNode json) {
        return matching(json, "name", FILE_NAME + "(/" + FILE_NAME + "){0,8}");
    }

    private static String matching(JsonNode json, String field, String regex) {
        if (!text(json, field).matches(regex)) {
            throw new IllegalArgumentException(field + " cannot be " + json.get(field));
        }
        return text(json, field);
    }

    private static Subject subject(JsonNode json) {
        return new Subject(text(json, "job"), text(json, "series"), text(json, "metric"), map(json.required("tags")));
    }

    private static Map<String, String> map(JsonNode json) {
        Map<String, String> map = new TreeMap<>();
        json.forEachEntry((name, value) -> map.put(name, value.asText()));
        return map;
    }

    private static Instant time(JsonNode json, String field) {
        try {
            Instant time = IsoTimes.parseStrictly(text(json, field));
            if (!JsonFields.isInRange(time)) {
                throw new IllegalArgumentException(field + " is not in the years 1 to 9999");
            }
            return time;
        } catch (DateTimeException e) {
            throw new IllegalArgumentException(field + " is not a time", e);
        }
    }

    private static long intervalMs(JsonNode json) {
        double millis = number(json, "intervalMs");
        if (millis < 1 || millis > LONGEST_INTERVAL.toMillis()) {
            throw new IllegalArgumentException("intervalMs cannot be " + json.get("intervalMs"));
        }
        return (long) millis;
    }

    /** For a number that only describes its record, and so is no reason to lose it. Null unless it is finite. */
    private static @Nullable Double measure(JsonNode json, String field) {
        return isFinite(json.path(field)) ? json.path(field).doubleValue() : null;
    }

    private static double number(JsonNode json, String field) {
        return finite(json.required(field), field);
    }

    private static double finite(JsonNode number, String name) {
        if (!isFinite(number)) {
            throw new IllegalArgumentException(
                    name + " must be a finite number, but is " + Quoting.quoted(number.asText()));
        }
        return number.doubleValue();
    }

    private static boolean isFinite(JsonNode number) {
        return number.isNumber() && Double.isFinite(number.doubleValue());
    }

    private static String text(JsonNode json, String field) {
        return json.required(field).asText();
    }

    private static JsonNode tree(byte[] bytes) {
        try {
            return TREES.readTree(bytes);
        } catch (IOException e) {
            throw new IllegalArgumentException("it is not JSON", e);
        }
    }
}
