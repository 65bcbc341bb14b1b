package io.totostreams.pipeline.internal.forecasts;

import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.grid.Bounds;
import io.totostreams.forecaster.internal.grid.History;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Schedule;
import java.util.Map;

/** Builds one group's requests to a model. The stream, {@code backtest} and {@code forecast} all ask through it. */
public record RequestFactory(String group, Bounds bounds, Covariates covariates) {
    /** It leaves out the series that have no value in the context, which may be all of them. */
    public ForecastRequest request(long contextStart, long origin, int horizon, Map<String, ? extends History> series) {
        return ForecastRequest.of(group, contextStart, origin, horizon, series)
                .with(covariates)
                .within(bounds)
                .every(covariates.grid().interval());
    }

    /** With the context that the schedule gives this origin. */
    public ForecastRequest request(
            Schedule schedule, long origin, long firstStep, Map<String, ? extends History> series) {
        return request(
                schedule.contextStart(origin, firstStep),
                origin,
                schedule.cadence().horizon(),
                series);
    }
}
