package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.forecast.RequestFactory;
import io.totostreams.pipeline.internal.seasonal.Exclusions;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.series.WholeSeries;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Series that are forecast together, with all their history at hand. */
public record FileGroup(
        String key,
        Grid grid,
        Map<String, SteppedSeries> series,
        Covariates covariates,
        Bounds bounds,
        Job.Seasons seasons) {
    public static FileGroup of(String key, Grid grid, Aggregation aggregation, List<RawSeries> raw) {
        Map<String, SteppedSeries> series = new LinkedHashMap<>();
        raw.forEach(one -> series.put(one.name(), SteppedSeries.of(one, grid, aggregation)));
        return new FileGroup(key, grid, series, Covariates.none(grid), Bounds.NATURAL, Job.Seasons.OFF);
    }

    /** As the job would step them. A counter with no two readings close enough for a rate is left out. */
    public static FileGroup of(String key, Grid grid, Job job, List<RawSeries> raw) {
        Map<String, SteppedSeries> series = new LinkedHashMap<>();
        for (RawSeries one : raw) {
            Kind kind = job.steps().kinds().inFile(SeriesId.parse(one.name()));
            RawSeries points = kind == Kind.GAUGE ? one : kind.steps(one, grid);
            if (points.values().length > 0) {
                series.put(
                        one.name(), SteppedSeries.of(points, grid, job.steps().aggregation()));
            }
        }
        if (series.isEmpty()) {
            throw new BadInputException("no counter of " + key + " has two readings within " + Kind.MAX_GAP_STEPS
                    + " steps, so there is no rate");
        }
        return new FileGroup(
                key, grid, series, Covariates.none(grid), job.forecasts().bounds(), job.seasons());
    }

    public RequestFactory requests() {
        return new RequestFactory(key, bounds, seasons, covariates);
    }

    /** With the context that the schedule gives this origin. */
    public SeasonalRequest request(Schedule schedule, long origin) {
        return requests().request(schedule, origin, firstStep(), histories());
    }

    public Map<String, WholeSeries> histories() {
        Map<String, WholeSeries> histories = new LinkedHashMap<>();
        series.forEach((name, steps) -> histories.put(name, new WholeSeries(steps)));
        return histories;
    }

    /** The same series with the mean of their steps on a coarser grid. */
    public FileGroup rolledUp(Grid coarser) {
        List<RawSeries> points = new ArrayList<>();
        series.forEach((name, one) -> points.add(RawSeries.atSteps(name, grid, one.steps(), one::valueAt)));
        return of(key, coarser, Aggregation.MEAN, points);
    }

    public FileGroup with(Covariates others) {
        return new FileGroup(key, grid, series, others, bounds, seasons);
    }

    /** Without the steps from this one on, and the series that have no others. */
    public FileGroup before(long step) {
        Map<String, SteppedSeries> earlier = new LinkedHashMap<>(series);
        earlier.values().removeIf(one -> one.firstStep() >= step);
        earlier.replaceAll((name, one) -> one.before(step));
        return new FileGroup(key, grid, earlier, covariates, bounds, seasons);
    }

    /**
     * For training the model itself: without the steps that these events touch, and the series that have no others. It
     * has no seasonal history, so that forecasts of it are the model's own.
     */
    public FileGroup forTraining(List<String> exclude) {
        Map<String, SteppedSeries> kept = new LinkedHashMap<>();
        series.forEach((name, one) -> {
            Exclusions excluded = Exclusions.of(
                    covariates.calendar(),
                    exclude,
                    name,
                    grid.startMillis(one.firstStep()),
                    grid.startMillis(one.endStep()));
            one.keeping(step -> !Double.isNaN(excluded.mask(new double[1], grid, step)[0]))
                    .ifPresent(rest -> kept.put(name, rest));
        });
        return new FileGroup(key, grid, kept, covariates, bounds, Job.Seasons.OFF);
    }

    public long firstStep() {
        return series.values().stream()
                .mapToLong(SteppedSeries::firstStep)
                .min()
                .orElseThrow();
    }

    /** The step after the last that has a value. */
    public long endStep() {
        return series.values().stream().mapToLong(SteppedSeries::endStep).max().orElseThrow();
    }
}
