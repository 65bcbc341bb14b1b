package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.SeriesId;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How input records are decoded, and which are refused.
 *
 * @param formats by pattern of topics; the first that matches counts
 * @param timeUnitNanos null guesses the unit from the size of the number
 */
public record Input(
        InputFormat format,
        Map<String, InputFormat> formats,
        @Nullable Long timeUnitNanos,
        List<String> dropTags,
        long maxRecordBytes,
        Duration maxAhead,
        int maxCovariates) {
    private static final Pattern TIME_UNIT = Pattern.compile("([1-9]\\d{0,3})?(ns|us|ms|s)");
    private static final String FORMAT_NAMES =
            "`auto`, `json`, `avro`, `influx`, `telegraf-json`, `otlp-json`, `otlp-proto`, `prometheus-json`, `prometheus-proto` or `vector-json`.";

    private static final Setting<InputFormat> FORMAT =
            new Setting<>("input.format", "auto", Values.oneOf(InputFormat.class), FORMAT_NAMES);
    private static final Setting<Map<String, InputFormat>> FORMATS = new Setting<>(
            "input.formats",
            "{}",
            Values.map(Values.oneOf(InputFormat.class)),
            "Exceptions, by topic or by a pattern of topics: `{'telegraf*': influx}`.");
    private static final Setting<Long> UNIT = new Setting<>(
            "input.timeUnit",
            null,
            Input::nanos,
            "What Telegraf's timestamps count, such as `ns`, `s` or `10ms`. By default their size tells, from 1974 on.");
    private static final Setting<List<String>> DROP_TAGS = new Setting<>(
            "input.dropTags",
            "[]",
            Values.list(Values::text),
            "Patterns for tags that should not start a new series, such as `process.pid`.");
    private static final Setting<Long> MAX_RECORD_SIZE =
            new Setting<>("input.maxRecordSize", "8MiB", Values::bytes, "Larger records are rejected.");

    private static final Setting<Duration> MAX_AHEAD = new Setting<>(
            "input.maxAhead", "15m", Values::duration, "Points further ahead of the wall clock are rejected.");
    private static final Setting<Integer> MAX_COVARIATES = new Setting<>(
            "input.maxCovariates",
            "1000000",
            Values.integer(10, 100_000_000),
            "The most events and samples to hold. Past it, the oldest tenth are forgotten.");

    static final List<Setting<?>> KEYS =
            List.of(FORMAT, FORMATS, UNIT, DROP_TAGS, MAX_RECORD_SIZE, MAX_AHEAD, MAX_COVARIATES);

    static Input of(Section section) {
        return new Input(
                section.get(FORMAT),
                section.get(FORMATS),
                section.find(UNIT),
                section.get(DROP_TAGS),
                section.get(MAX_RECORD_SIZE),
                section.get(MAX_AHEAD),
                section.get(MAX_COVARIATES));
    }

    public boolean drops(String tag) {
        return Selector.matchesAny(dropTags, tag);
    }

    public InputFormat formatOf(String topic) {
        for (Map.Entry<String, InputFormat> exception : formats.entrySet()) {
            if (Selector.matches(exception.getKey(), topic)) {
                return exception.getValue();
            }
        }
        return format;
    }

    private static long nanos(Object value) {
        Matcher parts = TIME_UNIT.matcher(value.toString());
        if (!parts.matches()) {
            throw new IllegalArgumentException("a unit such as ns, us, ms, s or 10ms");
        }
        long count = parts.group(1) == null ? 1 : Long.parseLong(parts.group(1));
        return count * (long) Math.pow(1000, List.of("ns", "us", "ms", "s").indexOf(parts.group(2)));
    }

    /** The series as it is named once {@code input.dropTags} has been applied. */
    public SeriesId withoutDroppedTags(SeriesId series) {
        if (dropTags.isEmpty()) {
            return series;
        }
        Map<String, String> kept = new HashMap<>(series.tags());
        kept.keySet().removeIf(this::drops);
        return SeriesId.of(series.metric(), kept);
    }
}
