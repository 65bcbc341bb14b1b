package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.forecast.Totals;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.StoredSeries;
import io.totostreams.pipeline.internal.series.TimeOrder;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * One group of a file's series under one job.
 *
 * @param points as the file has them
 * @param group the same series as whole steps, to score and to draw forecasts against, with their covariates
 */
public record JobGroup(Job job, List<RawSeries> points, FileGroup group) {
    /** Few enough that a long file is never all in the store, and enough that catching up costs little. */
    private static final int POINTS_PER_TURN = 256;

    /** With no covariates yet. To be streamed, its key must start with the job's name and a slash. */
    public static JobGroup of(String key, Grid grid, Job job, List<RawSeries> points) {
        return new JobGroup(job.onGrid(grid), points, FileGroup.of(key, grid, job, points));
    }

    public JobGroup with(Covariates covariates) {
        return new JobGroup(job, points, group.with(covariates));
    }

    public Schedule schedule(Model model) {
        return new Schedule(group.key(), job.cadence(model), model.contextPolicy());
    }

    /** The job must have totals. */
    public Totals.Plan totalsPlan() {
        return new Totals.Plan(
                Objects.requireNonNull(job.totals()),
                group.covariates(),
                name -> job.steps().kinds().inFile(SeriesId.parse(name)));
    }

    public long pointCount() {
        return points.stream().mapToLong(series -> series.values().length).sum();
    }

    /** The name that the file has for each series, by the key that records have. */
    public Map<String, String> columnNames() {
        Map<String, String> names = new HashMap<>();
        List<SeriesId> ids = ids();
        for (int i = 0; i < ids.size(); i++) {
            names.put(ids.get(i).key(), points.get(i).name());
        }
        return names;
    }

    /**
     * Feeds the points to a {@link FileRunner} in time order.
     *
     * @param fromMillis the time of the first origin that is wanted
     * @param endMillis where the file ends, which for a group that fell silent is after its own end
     * @param onPoint runs after each point
     */
    public void stream(Engine engine, long fromMillis, long endMillis, FileRunner.Listener listener, Runnable onPoint) {
        Covariates covariates = group.covariates();
        PartitionModels models = new PartitionModels(ModelAssignments.fixed(List.of(job), engine), List.of(job));
        ForecastContext forecasts =
                new ForecastContext(models, covariates.calendar(), (any, grid) -> covariates, fromMillis);
        List<SeriesId> ids = ids();
        AtomicLong fed = new AtomicLong();
        try (FileRunner runner = new FileRunner(List.of(job), forecasts, listener)) {
            TimeOrder.forEach(points, (series, epochMillis, value) -> {
                runner.add(group.key(), ids.get(series), Reading.of(epochMillis, value));
                if (fed.incrementAndGet() % POINTS_PER_TURN == 0) {
                    runner.catchUp();
                }
                onPoint.run();
            });
            runner.finish(group.grid()
                    .startMillis(Math.max(group.endStep(), group.grid().step(endMillis))));
        }
    }

    /** Gives the forecasts of {@link #stream} from a time on, in the form that a backtest has. */
    public void backtest(Engine engine, long fromMillis, Consumer<Backtest.Result> results, Runnable onPoint) {
        Map<String, String> names = columnNames();
        Grid grid = group.grid();
        FileRunner.Listener listener = new FileRunner.Listener() {
            @Override
            public void forecast(Forecast forecast, boolean fromCache) {
                Map<String, Use> uses = new LinkedHashMap<>();
                forecast.covariates().forEach((name, use) -> uses.put(name, Use.valueOf(use.toUpperCase(Locale.ROOT))));
                results.accept(new Backtest.Result(
                        Objects.requireNonNull(names.get(forecast.subject().series())),
                        grid.step(forecast.contextStart().toEpochMilli()),
                        grid.step(forecast.origin().toEpochMilli()),
                        forecast.quantiles(),
                        uses,
                        fromCache,
                        forecast.weights()));
            }
        };
        new JobGroup(job.withoutAnomalies(), points, group)
                .stream(engine, fromMillis, grid.startMillis(group.endStep()), listener, onPoint);
    }

    /** One request with exactly this context, from steps that are made as a stream makes them. */
    public SeasonalRequest request(long contextStart, long origin) {
        Grid grid = group.grid();
        Duration seasonal = job.seasons().history();
        TotalsRule totals = job.totals();
        long firstNeeded =
                totals == null ? contextStart : Math.min(contextStart, origin - totals.stepsKept(grid.interval()));
        long firstRead = seasonal == null
                ? firstNeeded
                : Math.min(
                        firstNeeded,
                        grid.step(
                                grid.startMillis(origin) - seasonal.plusDays(2).toMillis()));
        GroupStore store = new GroupStore(new MemoryStore());
        Map<String, StoredSeries> histories = new LinkedHashMap<>();
        for (RawSeries raw : points) {
            SeriesId id = SeriesId.parse(raw.name());
            StoredSeries history =
                    store.newSeries(group.key(), id, job.steps().kinds().inFile(id));
            TimeOrder.forEach(List.of(raw), (series, epochMillis, value) -> {
                // A counter's first rate needs a reading from before the first step.
                if (grid.step(epochMillis) >= firstRead - Kind.MAX_GAP_STEPS && grid.step(epochMillis) < origin) {
                    history.add(
                            Reading.of(epochMillis, value), grid, job.steps().aggregation(), (step, changed) -> {});
                }
            });
            histories.put(raw.name(), history);
        }
        return group.requests().request(contextStart, origin, job.forecasts().horizon(), histories);
    }

    /** Two columns may spell one series differently. They are two series all the same, so the second gets a tag. */
    private List<SeriesId> ids() {
        Set<SeriesId> ids = new LinkedHashSet<>();
        for (RawSeries series : points) {
            SeriesId id = SeriesId.parse(series.name());
            if (!ids.add(id)) {
                Map<String, String> tags = new HashMap<>(id.tags());
                tags.put("__column", series.name());
                ids.add(SeriesId.of(id.metric(), tags));
            }
        }
        return List.copyOf(ids);
    }
}
