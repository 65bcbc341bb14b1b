package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.WholeSeries;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A forecast of days or weeks: the same model and baseline, on the seasonal history rolled up into hours. */
public record Outlook(Grid grid, GroupForecast forecast) {
    private static final long HOUR_MILLIS = Duration.ofHours(1).toMillis();

    /** The steps of the outlook of a series on this grid: hours, or its buckets if those are longer. */
    public static Optional<Grid> gridFor(Grid steps) {
        return BucketGrid.of(steps.interval())
                .map(buckets ->
                        new Grid(Interval.ofMillis(Math.max(HOUR_MILLIS, buckets.bucketMillis())), steps.zone()));
    }

    /**
     * From the hours that had ended at the origin of a request, for those of its series that are old enough for a
     * baseline. A younger one cannot tell a daily rise from growth. Empty if there is none.
     */
    public static Optional<Outlook> of(
            SeasonalRequest request, Duration ahead, Covariates covariates, SeasonalForecaster forecaster) {
        ForecastRequest near = request.plain();
        Grid grid = gridFor(covariates.grid()).orElse(null);
        if (grid == null) {
            return Optional.empty();
        }
        long origin = grid.step(covariates.grid().startMillis(near.origin()));
        Map<String, SeasonalSeries> hourly = new LinkedHashMap<>();
        long first = origin;
        for (int row = 0; row < near.series().size(); row++) {
            SeasonalSeries series = request.seasonal().get(row);
            SteppedSeries hours = series.daysToBaseline(near.origin()) == 0 ? rollUp(series, grid, origin) : null;
            if (hours != null) {
                hourly.put(
                        near.series().get(row),
                        new SeasonalSeries(new WholeSeries(hours), grid, series.history(), Exclusions.NONE));
                first = Math.min(first, hours.firstStep());
            }
        }
        Model model = forecaster.model();
        // Up to whole patches, by empty hours, so that the oldest are read too.
        long patches =
                Math.min(model.contextLength() / model.patchSize(), -Math.floorDiv(first - origin, model.patchSize()));
        int horizon = (int) -Math.floorDiv(-ahead.toMillis(), grid.interval().count());
        SeasonalRequest far = SeasonalRequest.of(
                near.group() + " outlook",
                origin - patches * model.patchSize(),
                origin,
                horizon,
                hourly,
                covariates.on(grid),
                near.bounds());
        return far.isEmpty() ? Optional.empty() : Optional.of(new Outlook(grid, forecaster.forecastOnce(far)));
    }

    /** Null if the series has no seasonal history, or no value in it. */
    private static @Nullable SteppedSeries rollUp(SeasonalSeries series, Grid hours, long origin) {
        LocalDays days = series.days().orElse(null);
        if (days == null) {
            return null;
        }
        long bucketMillis = days.grid().bucketMillis();
        long end = hours.startMillis(origin) / bucketMillis;
        long from = days.firstBucket(days.dayOf(days.grid().firstStep(end)) - series.historyDays());
        long[] buckets = series.buckets(days.grid(), from, end);
        long[] known = LongStream.range(from, end)
                .filter(bucket -> buckets[(int) (bucket - from)] != Bucket.EMPTY)
                .toArray();
        Grid ofBuckets = new Grid(Interval.ofMillis(bucketMillis), hours.zone());
        RawSeries means =
                RawSeries.atSteps("", ofBuckets, known, bucket -> Bucket.mean(buckets[(int) (bucket - from)]));
        return known.length == 0 ? null : SteppedSeries.of(means, hours, Aggregation.MEAN);
    }
}
