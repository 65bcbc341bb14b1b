package io.totostreams.pipeline.internal.runner;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Forecasts of one group at many origins, each from earlier steps only and with the context that the stream would use.
 *
 * @param activeOnly leave out series that have fallen silent, as the stream does
 */
public record Backtest(FileGroup group, Schedule schedule, long[] origins, boolean activeOnly) {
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
        return new Backtest(group, schedule, origins, false);
    }

    /** Calls {@code originDone} after each origin's results. */
    public void run(Forecaster forecaster, Consumer<Result> results, Runnable originDone) {
        long first = group.firstStep();
        for (int from = 0; from < origins.length; from += ORIGINS_PER_CALL) {
            List<ForecastRequest> requests = Arrays.stream(
                            origins, from, Math.min(origins.length, from + ORIGINS_PER_CALL))
                    .mapToObj(origin -> group.requests().request(schedule, origin, first, group.series()))
                    .toList();
            Iterator<GroupForecast> forecasts = forecaster
                    .forecast(
                            requests.stream().filter(r -> !r.series().isEmpty()).toList())
                    .iterator();
            for (ForecastRequest request : requests) {
                report(request, request.series().isEmpty() ? null : forecasts.next(), results);
                originDone.run();
            }
        }
        forecaster.forget(group.key());
    }

    private void report(ForecastRequest request, @Nullable GroupForecast forecast, Consumer<Result> results) {
        long origin = request.origin();
        group.series().forEach((name, series) -> {
            int row = request.series().indexOf(name);
            if (forecast != null && row >= 0 && (!activeOnly || schedule.isActive(series, origin))) {
                results.accept(new Result(
                        name,
                        request.contextStart(),
                        origin,
                        forecast.quantiles()[row],
                        forecast.covariates(),
                        forecast.isFromCache(),
                        forecast.mix(row).weights()));
            } else if (!activeOnly) {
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
