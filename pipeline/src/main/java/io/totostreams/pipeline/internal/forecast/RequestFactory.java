package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.seasonal.Exclusions;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.pipeline.internal.series.BucketedHistory;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/** Builds one group's requests to a model. The stream, {@code backtest} and {@code forecast} all ask through it. */
public record RequestFactory(String group, Bounds bounds, Job.Seasons seasons, Covariates covariates) {
    /** It leaves out the series that have no value in the context, which may be all of them. */
    public SeasonalRequest request(
            long contextStart, long origin, int horizon, Map<String, ? extends BucketedHistory> series) {
        Map<String, SeasonalSeries> members = new LinkedHashMap<>();
        series.forEach((name, history) -> members.put(name, seasonal(name, history, contextStart, origin)));
        return SeasonalRequest.of(group, contextStart, origin, horizon, members, covariates, bounds);
    }

    /** With the context that the schedule gives this origin. */
    public SeasonalRequest request(
            Schedule schedule, long origin, long firstStep, Map<String, ? extends BucketedHistory> series) {
        return request(
                schedule.contextStart(origin, firstStep),
                origin,
                schedule.cadence().horizon(),
                series);
    }

    private SeasonalSeries seasonal(String name, BucketedHistory steps, long contextStart, long origin) {
        Duration history = seasons.history();

        Grid grid = covariates.grid();
        long originMillis = grid.startMillis(origin);
        // Whole days are read, so the seasonal history may start a day or so before its length says.
        long fromMillis = Math.min(
                grid.startMillis(contextStart),
                originMillis - (history == null ? 0 : history.plusDays(2).toMillis()));
        return new SeasonalSeries(
                steps,
                grid,
                history,
                Exclusions.of(covariates.calendar(), seasons.exclude(), name, fromMillis, originMillis));
    }
}
