package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** A forecast as it is kept for the page, and for the steps that it judges. */
public record HeldForecast(
        long originMillis,
        int revision,
        long intervalMillis,
        String model,
        double[][] quantiles,
        Forecast.@Nullable Outlook outlook) {
    public static HeldForecast of(Forecast forecast) {
        return new HeldForecast(
                forecast.origin().toEpochMilli(),
                forecast.revision(),
                forecast.intervalMs(),
                forecast.model(),
                forecast.quantiles(),
                forecast.outlook());
    }

    /** Negative if this was issued before the forecast that a step names, and 0 if it is that one. */
    int compareTo(ClosedStep.Judge judge) {
        int order = Long.compare(originMillis, judge.origin().toEpochMilli());
        return order != 0 ? order : Integer.compare(revision, judge.revision());
    }

    /** {@code job} is null once it has left the settings. */
    public SeriesForecast placed(@Nullable Job job) {
        Grid grid = Job.gridOf(job, originMillis, intervalMillis);
        return new SeriesForecast(grid, grid.step(originMillis), quantiles, placedOutlook());
    }

    private @Nullable SeriesForecast placedOutlook() {
        if (outlook == null) {
            return null;
        }
        Grid grid = new Grid(Interval.ofMillis(Math.max(1, outlook.intervalMs())), ZoneOffset.UTC);
        return new SeriesForecast(grid, grid.step(outlook.origin().toEpochMilli()), outlook.quantiles());
    }
}
