package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.pipeline.internal.config.Job;
import java.util.Map;
import java.util.function.BiFunction;

/**
 * What the groups of one partition share while they are forecast.
 *
 * @param covariates gives a job's covariates on a grid, reading from {@code calendar} and, for a file, from its columns
 * @param fromMillis no forecast is made for an origin that ends at or before this time
 */
public record ForecastContext(
        PartitionModels models, Calendar calendar, BiFunction<Job, Grid, Covariates> covariates, long fromMillis) {
    /** As on a stream: every origin is forecast, and no covariate comes from a column. */
    public ForecastContext(PartitionModels models, Calendar calendar) {
        this(
                models,
                calendar,
                (job, grid) -> new Covariates(job.forecasts().covariates(), grid, Map.of(), calendar),
                Long.MIN_VALUE);
    }
}
