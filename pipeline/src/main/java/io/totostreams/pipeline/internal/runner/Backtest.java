package io.totostreams.pipeline.internal.runner;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Forecasts of one group at many origins, each from earlier steps only and with the context that the stream would use.
 */
public record Backtest(FileGroup group, Schedule schedule, long[] origins) {
    private static final int ORIGINS_PER_CALL = 16;

    /**
     * One series at one origin.
     *
     * @param quantiles [the nine deciles, the steps of the horizon]
     */
    public record Result(
            String series,
            long contextStart,
            long origin,
            double[][] quantiles,
            Map<String, Use> covariates,
            boolean fromCache,
            Map<String, Double> weights) {}

    /** At {@code from} and every {@code stride} steps after it, gaps or not. */
    public static Backtest every(int stride, long from, FileGroup group, Schedule schedule) {
        long end = group.endStep();
        long[] origins = LongStream.iterate(from, origin -> origin < end, origin -> origin + stride)
                .toArray();
        return new Backtest(group, schedule, origins);
    }

    /** Calls {@code originDone} after each origin's results. */
    public void run(Engine engine, Consumer<Result> results, Runnable originDone) {
        try (SeasonalForecaster forecaster = new SeasonalForecaster(engine)) {
            runThrough(forecaster::forecast, results, originDone);
        }
    }

    /** The same by a model alone, with no seasonal history and no study of events. */
    public void runUnaided(Forecaster model, Consumer<Result> results, Runnable originDone) {
        runThrough(
                requests -> model.forecast(
                        requests.stream().map(SeasonalRequest::plain).toList()),
                results,
                originDone);
        model.forget(group.key());
    }

    private void runThrough(
            Function<List<SeasonalRequest>, List<GroupForecast>> forecaster,
            Consumer<Result> results,
            Runnable originDone) {
        for (int from = 0; from < origins.length; from += ORIGINS_PER_CALL) {
            List<SeasonalRequest> requests = Arrays.stream(
                            origins, from, Math.min(origins.length, from + ORIGINS_PER_CALL))
                    .mapToObj(origin -> group.request(schedule, origin))
                    .toList();
            Iterator<GroupForecast> forecasts = forecaster
                    .apply(requests.stream()
                            .filter(request -> !request.isEmpty())
                            .toList())
                    .iterator();
            for (SeasonalRequest request : requests) {
                report(request.plain(), request.isEmpty() ? null : forecasts.next(), results);
                originDone.run();
            }
        }
    }

    private void report(ForecastRequest request, @Nullable GroupForecast forecast, Consumer<Result> results) {
        long origin = request.origin();
        group.series().forEach((name, series) -> {
            int row = request.series().indexOf(name);
            if (forecast != null && row >= 0) {
                results.accept(new Result(
                        name,
                        request.contextStart(),
                        origin,
                        forecast.quantiles()[row],
                        forecast.covariates(),
                        forecast.isFromCache(),
                        forecast.mix(row).weights()));
            } else {
                holdLastValue(name, series, request, results);
            }
        });
    }

    /** A series with nothing in the context is given its last known value, so that a long gap still gets scored. */
    private void holdLastValue(String name, SteppedSeries series, ForecastRequest request, Consumer<Result> results) {
        OptionalLong last = series.lastObserved(Long.MIN_VALUE, request.origin());
        if (last.isPresent()) {
            double[][] quantiles = new double[DECILES][request.horizon()];
            Arrays.stream(quantiles).forEach(level -> Arrays.fill(level, series.valueAt(last.getAsLong())));
            group.bounds().clip(quantiles, () -> true);
            results.accept(
                    new Result(name, request.contextStart(), request.origin(), quantiles, Map.of(), false, Map.of()));
        }
    }
}
