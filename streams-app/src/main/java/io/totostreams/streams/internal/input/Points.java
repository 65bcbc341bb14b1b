package io.totostreams.streams.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Input;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.time.Instant;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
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

    /**
     * The kind is the collector's word, which a job may overrule. The unit is empty unless it named one. {@code
     * droppedTags} is {@link #hashOfDropped}.
     */
    public record Point(
            SeriesId series,
            Kind kind,
            Reading reading,
            String unit,
            OtlpSource origin,
            KindSource kindSource,
            int droppedTags) {
        public RoutedPoint from(Source source) {
            return new RoutedPoint(series, kind, reading, source, unit, origin, kindSource, 0);
        }
    }

    /** A {@link HistorySpan}, less its source. */
    public record Span(Point first, HistorySpan.Cover cover, long[] epochMillis, double[] values) {}

    /** A time as a collector gave it, with {@link Reading}'s fields. */
    record Stamp(long epochMillis, int serial, long startMillis) {
        static Stamp of(Instant time) throws MalformedRecordException {
            if (!JsonFields.isInRange(time)) {
                throw new MalformedRecordException("the time " + time + " is not in the years 1 to 9999");
            }
            return new Stamp(time.toEpochMilli(), time.get(ChronoField.NANO_OF_SECOND) % 1_000_000, 0);
        }

        Reading reading(double value) {
            return new Reading(epochMillis, serial, value, startMillis);
        }
    }

    interface Part {
        void read() throws MalformedRecordException;
    }

    private final Input input;
    private final ReplicaLabels replicaLabels;
    private final List<Derivation> derivations;
    private final List<Point> good = new ArrayList<>();
    private final List<Point> forExpressions = new ArrayList<>();
    private final List<Span> spans = new ArrayList<>();
    private long totalChars;
    private int badParts;
    private @Nullable MalformedRecordException firstFault;

    Points(Input input, ReplicaLabels replicaLabels, List<Derivation> derivations) {
        this.replicaLabels = replicaLabels;
        this.derivations = derivations;
        this.input = input;
    }

    /** The length of a series' metric and tags, as the limits on a record count it. */
    public static long nameChars(SeriesId series) {
        long chars = series.metric().length();
        for (Map.Entry<String, String> tag : series.tags().entrySet()) {
            chars += tag.getKey().length() + tag.getValue().length();
        }
        return chars;
    }

    public List<Point> good() {
        return good;
    }

    /** What is no value of a job's series: histograms' buckets, and stale markers, whose value is NaN. */
    public List<Point> forExpressions() {
        return forExpressions;
    }

    public List<Span> spans() {
        return spans;
    }

    public boolean isEmpty() {
        return size() == 0;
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
            if (size() > MAX_POINTS || totalChars > MAX_TOTAL_CHARS) {
                throw e;
            }
            badParts++;
            firstFault = firstFault == null ? e : firstFault;
        }
    }

    void add(String metric, Map<String, String> tags, Stamp stamp, double value, Kind kind)
            throws MalformedRecordException {
        add(metric, tags, stamp, value, kind, "", OtlpSource.NONE);
    }

    /** A value that is not finite is how collectors say that there is none. */
    void add(
            String metric,
            Map<String, String> tags,
            Stamp stamp,
            double value,
            Kind kind,
            String unit,
            OtlpSource origin)
            throws MalformedRecordException {
        if (Double.isFinite(value)) {
            add(
                    new Point(
                            admit(SeriesId.of(metric, tags)),
                            kind,
                            stamp.reading(value),
                            unit,
                            origin,
                            KindSource.STATED,
                            hashOfDropped(metric, tags)),
                    false);
        }
    }

    /** For a series that its sender says has stopped. */
    void addStaleMarker(String metric, Map<String, String> tags, Stamp stamp, Kind kind, OtlpSource origin)
            throws MalformedRecordException {
        add(
                new Point(
                        admit(SeriesId.of(metric, tags)),
                        kind,
                        stamp.reading(Double.NaN),
                        "",
                        origin,
                        KindSource.STATED,
                        hashOfDropped(metric, tags)),
                true);
    }

    /** Its series must have been {@link #admit admitted}. */
    void add(Point point, boolean onlyForExpressions) throws MalformedRecordException {
        (onlyForExpressions ? forExpressions : good).add(point);
        if (size() > MAX_POINTS) {
            throw MalformedRecordException.tooLarge("the record has more than " + MAX_POINTS + " points, the limit");
        }
    }

    void addSpan(Span span) {
        spans.add(span);
    }

    /** To be called for each point. Returns its series without the dropped tags, if that is within the limits. */
    SeriesId admit(SeriesId series) throws MalformedRecordException {
        if (series.metric().isBlank()) {
            throw new MalformedRecordException("a metric has no name");
        }
        SeriesId kept = input.withoutDroppedTags(series);
        if (!input.dropTags().isEmpty() && replicaLabels.areOn(series)) {
            Map<String, String> replica = new HashMap<>(series.tags());
            replica.keySet().retainAll(replicaLabels.names());
            kept = kept.over(replica);
        }
        return checked(kept);
    }

    /** Tells apart the series that dropping tags has merged, for an expression that reads them. Otherwise 0. */
    int hashOfDropped(String metric, Map<String, String> tags) {
        return input.dropTags().isEmpty() || !isReadByAnExpression(metric)
                ? 0
                : tags.entrySet().stream()
                        .filter(tag -> drops(tag.getKey()) && !tag.getValue().isEmpty())
                        .mapToInt(tag -> UUID.nameUUIDFromBytes((tag.getKey() + "=" + tag.getValue()).getBytes(UTF_8))
                                .hashCode())
                        .sum();
    }

    boolean isReadByAnExpression(String metric) {
        return derivations.stream()
                .flatMap(derivation -> derivation.selectors().stream())
                .anyMatch(selector -> selector.mayMatch(metric));
    }

    void throwIfAllBad() throws MalformedRecordException {
        if (isEmpty() && firstFault != null) {
            throw firstFault;
        }
    }

    /** A replica's labels stay until they have told which replica it is. */
    boolean drops(String tag) {
        return input.drops(tag) && !replicaLabels.names().contains(tag);
    }

    private int size() {
        return good.size() + forExpressions.size() + spans.size();
    }

    private SeriesId checked(SeriesId series) throws MalformedRecordException {
        long chars = nameChars(series);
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
