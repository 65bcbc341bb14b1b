package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.forecaster.internal.grid.Reading;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.records.MetricPoint;
import java.time.Instant;

/**
 * A point on its way to its group, which is the key of its record.
 *
 * @param unit what its collector declared, or empty
 */
public record RoutedPoint(
        SeriesId series, Kind kind, Reading reading, Source source, String unit, Origin origin, KindSource kindSource)
        implements Routed {
    public RoutedPoint(SeriesId series, Kind kind, Reading reading, Source source, String unit, Origin origin) {
        this(series, kind, reading, source, unit, origin, KindSource.STATED);
    }

    public RoutedPoint(SeriesId series, Kind kind, Reading reading, Source source) {
        this(series, kind, reading, source, "", Origin.NONE);
    }

    RoutedPoint under(SeriesId other) {
        return new RoutedPoint(other, kind, reading, source, unit, origin, kindSource);
    }

    RoutedPoint asFirst() {
        return new RoutedPoint(series, kind, reading.asFirst(), source, unit, origin, kindSource);
    }

    public long epochMillis() {
        return reading.epochMillis();
    }

    /** A point that shared its record with others is rejected alone, in our own JSON. */
    @Override
    public Source asRejected() {
        // JSON has no NaN, which is the value of the end of a derived series' input.
        return source.bytes().length > 0 || Double.isNaN(reading.value())
                ? source
                : source.with(JsonRecords.write(new MetricPoint(
                        series.metric(), series.tags(), Instant.ofEpochMilli(epochMillis()), reading.value())));
    }
}
