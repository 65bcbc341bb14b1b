package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.forecaster.internal.grid.History;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.LongStream;

/**
 * Gives any model a memory of weeks. For each {@link SeasonalSeries} of a request it mends the context before the model
 * reads it, and afterwards blends the model's forecast with the baseline's. Other requests pass through unchanged.
 */
public final class SeasonalForecaster implements Forecaster {
    private final Forecaster model;
    private final int patchSize;
    private final Baselines baselines = new Baselines();

    /** By group and by the phase of the origin, as cache lanes are: each series' edits at the last forecast, if any. */
    private final Map<String, Map<Integer, Map<String, NavigableMap<Long, Double>>>> edits = new HashMap<>();

    public SeasonalForecaster(Engine engine) {
        this.model = engine.newForecaster();
        this.patchSize = engine.loaded().model().patchSize();
    }

    @Override
    public List<GroupForecast> forecast(List<ForecastRequest> requests) {
        List<GroupForecast> forecasts = new ArrayList<>();
        List<ForecastRequest> pending = new ArrayList<>();
        for (ForecastRequest request : requests) {
            ForecastRequest mended = mend(request);
            OptionalLong changed = firstChangedEdit(mended);
            if (changed.isPresent()) {
                // An earlier request of the group would put back the tokens that are about to be dropped.
                if (pending.stream().anyMatch(earlier -> earlier.group().equals(request.group()))) {
                    run(pending, forecasts);
                }
                model.historyChanged(request.group(), changed.getAsLong());
            }
            pending.add(mended);
        }
        run(pending, forecasts);
        return forecasts;
    }

    @Override
    public void historyChanged(String group, long step) {
        baselines.historyChanged(group, step);
        model.historyChanged(group, step);
    }

    @Override
    public void forget(String group) {
        baselines.forget(group);
        edits.remove(group);
        model.forget(group);
    }

    @Override
    public void close() {
        model.close();
    }

    private void run(List<ForecastRequest> pending, List<GroupForecast> forecasts) {
        for (GroupForecast forecast : model.forecast(List.copyOf(pending))) {
            for (int row = 0; row < forecast.quantiles().length; row++) {
                if (forecast.request().histories().get(row) instanceof SeriesDraft draft) {
                    draft.finish(forecast.quantiles()[row]);
                }
            }
            forecast.request().clip(forecast.quantiles());
            forecasts.add(forecast);
        }
        pending.clear();
    }

    private ForecastRequest mend(ForecastRequest request) {
        List<History> histories = new ArrayList<>(request.histories());
        for (int row = 0; row < histories.size(); row++) {
            if (histories.get(row) instanceof SeasonalSeries series) {
                String name = request.series().get(row);
                histories.set(
                        row,
                        new SeriesDraft(
                                request,
                                name,
                                series,
                                baselines
                                        .at(request.group(), name, series, request.origin())
                                        .orElse(null),
                                patchSize));
            }
        }
        return request.reading(histories);
    }

    /**
     * The model's cache holds tokens that were made with the last edits, and must lose those whose edits differ now.
     */
    private OptionalLong firstChangedEdit(ForecastRequest request) {
        Map<String, NavigableMap<Long, Double>> now = new HashMap<>();
        for (int row = 0; row < request.series().size(); row++) {
            if (request.histories().get(row) instanceof SeriesDraft draft
                    && !draft.edits().isEmpty()) {
                now.put(request.series().get(row), draft.edits());
            }
        }
        if (now.isEmpty() && !edits.containsKey(request.group())) {
            return OptionalLong.empty();
        }
        int phase = Math.floorMod(request.origin(), patchSize);
        Map<Integer, Map<String, NavigableMap<Long, Double>>> ofGroup =
                edits.computeIfAbsent(request.group(), group -> new HashMap<>());
        Map<String, NavigableMap<Long, Double>> before =
                Objects.requireNonNullElse(now.isEmpty() ? ofGroup.remove(phase) : ofGroup.put(phase, now), Map.of());
        if (ofGroup.isEmpty()) {
            edits.remove(request.group());
        }
        return LongStream.concat(missingFrom(before, now), missingFrom(now, before))
                .filter(step -> step >= request.contextStart())
                .min();
    }

    private static LongStream missingFrom(
            Map<String, NavigableMap<Long, Double>> some, Map<String, NavigableMap<Long, Double>> others) {
        return others.entrySet().stream().flatMapToLong(series -> {
            Map<Long, Double> known = some.getOrDefault(series.getKey(), Collections.emptyNavigableMap());
            return series.getValue().entrySet().stream()
                    .filter(edit -> !edit.getValue().equals(known.get(edit.getKey())))
                    .mapToLong(Map.Entry::getKey);
        });
    }
}
