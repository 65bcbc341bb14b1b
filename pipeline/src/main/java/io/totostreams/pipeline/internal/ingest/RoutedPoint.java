package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.records.MetricPoint;
import java.time.Instant;

/**
 * A point on its way to its group, which is the key of its record.
 *
 * @param unit what its collector declared, or empty
 * @param replica which of several Prometheuses sent it, or 0 if it is from no such set
 */
public record RoutedPoint(
        SeriesId series,
        Kind kind,
        Reading reading,
        Source source,
        String unit,
        OtlpSource origin,
        KindSource kindSource,
        int replica)
        implements Routed {

    public RoutedPoint(SeriesId series, Kind kind, Reading reading, Source source, String unit, OtlpSource origin) {
        this(series, kind, reading, source, unit, origin, KindSource.STATED, 0);
    }

    public RoutedPoint(SeriesId series, Kind kind, Reading reading, Source source) {
        this(series, kind, reading, source, "", OtlpSource.NONE);
    }

    public RoutedPoint under(SeriesId other) {
        return new RoutedPoint(other, kind, reading, source, unit, origin, kindSource, replica);
    }

    /** For a total that does not continue the one before it. A delta never does, and keeps its start. */
    public RoutedPoint asFirst() {
        return kind == Kind.DELTA
                ? this
                : new RoutedPoint(series, kind, reading.asFirst(), source, unit, origin, kindSource, replica);
    }

    @Override
    public RoutedPoint without(ReplicaLabels labels) {
        return labels.areOn(series)
                ? new RoutedPoint(
                        labels.droppedFrom(series),
                        kind,
                        reading,
                        source,
                        unit,
                        origin,
                        kindSource,
                        labels.replicaOf(series))
                : this;
    }

    @Override
    public boolean isStaleMarker() {
        return Double.isNaN(reading.value());
    }

    public long epochMillis() {
        return reading.epochMillis();
    }

    /** A point that shared its record with others is rejected alone, in our own JSON. */
    @Override
    public Source asRejected() {
        // JSON has no NaN, which is the value of a stale marker.
        return source.bytes().length > 0 || isStaleMarker()
                ? source
                : source.with(JsonRecords.write(new MetricPoint(
                        series.metric(), series.tags(), Instant.ofEpochMilli(epochMillis()), reading.value())));
    }
}
