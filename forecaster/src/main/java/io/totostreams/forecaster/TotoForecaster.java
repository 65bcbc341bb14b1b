package io.totostreams.forecaster;

import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.catalog.ModelFinder;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.BadInputException;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A model that forecasts arrays, with no Kafka and no cache. Calls from several threads take turns. */
public final class TotoForecaster implements AutoCloseable {
    private static final String GROUP = "library";

    private final Model.Loaded loaded;
    private final Forecaster forecaster;

    private TotoForecaster(Model.Loaded loaded) {
        this.loaded = loaded;
        this.forecaster = loaded.newEngine(0).newForecaster();
    }

    /**
     * Loads {@code starter}, a folder, or a hub id such as {@code Datadog/Toto-2.0-22m}. Ensembles, classical
     * models and ONNX files need {@code toto-ensembles} on the class path.
     *
     * @throws BadInputException if there is no such model, or it is damaged
     */
    public static TotoForecaster load(String model) {
        return new TotoForecaster(ModelFinder.installed().find(model).load(Compute.best()));
    }

    /**
     * Forecasts series together, as the {@code forecast} command does.
     *
     * @param step the time between values, which tells ensembles and classical models what a season is
     * @param series evenly spaced and equally long, oldest first, with NaN for a missing value
     * @return [series][the nine deciles, 0.1 to 0.9][the steps of the horizon]
     * @throws BadInputException if they are too short, or one has no recent value
     */
    public synchronized double[][][] forecast(Duration step, int horizon, double[]... series) {
        if (horizon < 1
                || step.toMillis() < 1
                || series.length == 0
                || Arrays.stream(series).anyMatch(one -> one.length != series[0].length)) {
            throw new BadInputException(
                    "a forecast needs a positive step and horizon, and one or more series of equal length");
        }
        int origin = series[0].length;
        int patchSize = loaded.model().patchSize();
        Cadence cadence = new Cadence(patchSize, loaded.model().contextLength(), horizon, patchSize);
        int start = origin - Math.min(origin, cadence.context()) / patchSize * patchSize;
        if (start == origin) {
            throw new BadInputException(
                    "the series have " + origin + " steps, and a forecast needs at least " + patchSize);
        }
        Map<String, History> histories = new LinkedHashMap<>();
        for (double[] values : series) {
            histories.put("series " + histories.size(), history(values, start));
        }
        // Calls share a name and nothing else.
        forecaster.forget(GROUP);
        return forecaster
                .forecast(List.of(ForecastRequest.of(GROUP, start, origin, horizon, histories)
                        .every(Interval.near(step.toMillis()))))
                .get(0)
                .quantiles();
    }

    @Override
    public synchronized void close() {
        forecaster.close();
        loaded.close();
    }

    private static History history(double[] values, int start) {
        double largest = Arrays.stream(values, start, values.length)
                .filter(value -> !Double.isNaN(value))
                .map(Math::abs)
                .max()
                .orElse(Double.POSITIVE_INFINITY);
        if (largest > RawSeries.MAX_MAGNITUDE) {
            throw new BadInputException(
                    "each series needs a value from step " + start + " on, and none beyond " + RawSeries.MAX_MAGNITUDE);
        }
        return SteppedSeries.of(values, start);
    }
}
