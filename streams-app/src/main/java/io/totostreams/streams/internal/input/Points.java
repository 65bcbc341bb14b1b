package io.totostreams.streams.internal.input;

import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.forecaster.internal.grid.Reading;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.jobs.Selector;
import io.totostreams.pipeline.internal.steps.Origin;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.time.Instant;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one record held: its good points, and a count of its bad parts. */
public final class Points {
    static final int MAX_TAGS = 128;
    /** A series' name goes into keys and into every output record. */
    static final int MAX_NAME_CHARS = 16 << 10;

    static final int MAX_POINTS = 100_000;
    /** Points share their tags on the wire, so a small record could otherwise fill the heap. */
    private static final long MAX_TOTAL_CHARS =
            Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 64);

    /** The kind is the collector's word, which a job may overrule. The unit is empty unless it named one. */
    public record Point(SeriesId series, Kind kind, Reading reading, String unit, Origin origin) {}

    /** A time as a collector gave it, with {@link Reading}'s fields. */
    record Stamp(long epochMillis, int serial, long startMillis) {
        static Stamp of(Instant time) throws MalformedRecordException {
            if (!JsonFields.isInRange(time)) {
                throw new MalformedRecordException("the time " + time + " is not in the years 1 to 9999");
            }
            return new Stamp(time.toEpochMilli(), time.get(ChronoField.NANO_OF_SECOND) % 1_000_000, 0);
        }
    }

    interface Part {
        void read() throws MalformedRecordException;
    }

    private final List<String> dropTags;
    private final List<Point> good = new ArrayList<>();
    private long totalChars;
    private int badParts;
    private @Nullable MalformedRecordException firstFault;

    Points(List<String> dropTags) {
        this.dropTags = dropTags;
    }

    public List<Point> good() {
        return good;
    }

    public int badParts() {
        return badParts;
    }

    public String firstCause() {
        return firstFault == null ? "" : String.valueOf(firstFault.getMessage());
    }

    /** Reads one line or metric of several, whose fault does not spoil the others. */
    void part(Part part) throws MalformedRecordException {
        try {
            part.read();
        } catch (MalformedRecordException e) {
            if (good.size() > MAX_POINTS || totalChars > MAX_TOTAL_CHARS) {
                throw e;
            }
            badParts++;
            firstFault = firstFault == null ? e : firstFault;
        }
    }

    void add(String metric, Map<String, String> tags, Stamp stamp, double value, Kind kind)
            throws MalformedRecordException {
        add(metric, tags, stamp, value, kind, "", Origin.NONE);
    }

    /** A value that is not finite is how collectors say that there is none. */
    void add(String metric, Map<String, String> tags, Stamp stamp, double value, Kind kind, String unit, Origin origin)
            throws MalformedRecordException {
        if (!Double.isFinite(value)) {
            return;
        }
        if (metric.isBlank()) {
            throw new MalformedRecordException("a metric has no name");
        }
        SeriesId series = checked(SeriesId.of(metric, withoutDropped(tags)));
        good.add(new Point(
                series,
                kind,
                new Reading(stamp.epochMillis(), stamp.serial(), value, stamp.startMillis()),
                unit,
                origin));
        if (good.size() > MAX_POINTS) {
            throw MalformedRecordException.tooLarge("the record has more than " + MAX_POINTS + " points, the limit");
        }
    }

    void throwIfAllBad() throws MalformedRecordException {
        if (good.isEmpty() && firstFault != null) {
            throw firstFault;
        }
    }

    boolean drops(String tag) {
        return dropTags.stream().anyMatch(pattern -> Selector.matches(pattern, tag));
    }

    private Map<String, String> withoutDropped(Map<String, String> tags) {
        if (dropTags.isEmpty()) {
            return tags;
        }
        Map<String, String> kept = new HashMap<>(tags);
        kept.keySet().removeIf(this::drops);
        return kept;
    }

    private SeriesId checked(SeriesId series) throws MalformedRecordException {
        int chars = series.metric().length();
        for (Map.Entry<String, String> tag : series.tags().entrySet()) {
            chars += tag.getKey().length() + tag.getValue().length();
        }
        totalChars += chars;
        if (series.tags().size() > MAX_TAGS) {
            throw MalformedRecordException.tooLarge(
                    "a point has " + series.tags().size() + " tags, and the limit is " + MAX_TAGS);
        }
        if (chars > MAX_NAME_CHARS) {
            throw MalformedRecordException.tooLarge(
                    "a point's metric and tags have " + chars + " characters, and the limit is " + MAX_NAME_CHARS);
        }
        if (totalChars > MAX_TOTAL_CHARS) {
            throw MalformedRecordException.tooLarge("the names of the record's points have more than " + MAX_TOTAL_CHARS
                    + " characters in all, the limit");
        }
        return series;
    }
}
