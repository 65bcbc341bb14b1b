package io.totostreams.schemas.internal.records;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A record of the alerts topic; {@code Alert.avsc} describes its fields. */
public record AlertRecord(
        Subject subject,
        String kind,
        boolean firing,
        Instant timestamp,
        Instant startedAt,
        @Nullable Double value,
        @Nullable Range expected,
        @Nullable Instant breachAt,
        String summary,
        boolean replayed,
        Extent extent,
        @Nullable String resolution,
        @Nullable String severity,
        @Nullable String incident) {
    public static final String PAGE = "page";
    public static final String NOTICE = "notice";

    /** q0.1, q0.5 and q0.9. */
    public record Range(double low, double median, double high) {}

    /** How far out an anomaly is, or how likely an overrun. The record has these fields among its own. */
    public record Extent(
            @Nullable Double normalLow,
            @Nullable Double normalHigh,
            @Nullable Double worst,
            @Nullable Double score,
            @Nullable Double chance) {
        public static final Extent NONE = new Extent(null, null, null, null, null);
    }

    /** The first release's records have no severity, and all of them paged. */
    public boolean pages() {
        return !NOTICE.equals(severity);
    }

    public AlertRecord with(boolean isFiring, Instant time, boolean isReplayed) {
        return inState(isFiring, time, isReplayed, extent, resolution, severity, incident);
    }

    /** The end of an alert whose series no longer knows of it. */
    public AlertRecord expiredAt(Instant time) {
        return new AlertRecord(
                subject,
                kind,
                false,
                time,
                startedAt,
                null,
                null,
                null,
                "has expired",
                replayed,
                Extent.NONE,
                "expired",
                severity,
                incident);
    }

    /** With the words and figures that it fired with, and the rest from a later record of the same alert. */
    public AlertRecord updatedBy(AlertRecord later) {
        Extent grown =
                new Extent(extent.normalLow, extent.normalHigh, later.extent.worst, later.extent.score, extent.chance);
        return inState(
                later.firing, later.timestamp, later.replayed, grown, later.resolution, later.severity, later.incident);
    }

    public AlertRecord noting(String more) {
        return reworded(subject, summary + "; " + more);
    }

    /** The same alert, of a series that has been renamed. */
    public AlertRecord of(Subject renamed) {
        return reworded(renamed, summary);
    }

    public AlertRecord inIncident(@Nullable String id, boolean pages) {
        return inState(firing, timestamp, replayed, extent, resolution, pages ? PAGE : NOTICE, id);
    }

    /** A copy with the fields that change in an alert's life. */
    private AlertRecord inState(
            boolean firing,
            Instant timestamp,
            boolean replayed,
            Extent extent,
            @Nullable String resolution,
            @Nullable String severity,
            @Nullable String incident) {
        return new AlertRecord(
                subject,
                kind,
                firing,
                timestamp,
                startedAt,
                value,
                expected,
                breachAt,
                summary,
                replayed,
                extent,
                resolution,
                severity,
                incident);
    }

    private AlertRecord reworded(Subject subject, String summary) {
        return new AlertRecord(
                subject,
                kind,
                firing,
                timestamp,
                startedAt,
                value,
                expected,
                breachAt,
                summary,
                replayed,
                extent,
                resolution,
                severity,
                incident);
    }
}
