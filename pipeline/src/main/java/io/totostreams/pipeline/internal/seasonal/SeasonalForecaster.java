package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.History;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Gives any model a memory of weeks. For each {@link SeasonalSeries} of a request it mends the context before the model
 * reads it, and afterwards blends the model's forecast with the baseline's. Other requests pass through unchanged.
 */
public final class SeasonalForecaster implements Forecaster {
    /** A request as the model will get it, and the events that were taken out of it. */
    private record Mended(
            ForecastRequest request,
            List<Covariate> covariates,
            @Nullable Events events) {}

    private final Forecaster model;
    private final Model described;
    private final int patchSize;
    private final Baselines baselines = new Baselines();

    /** By group and by the phase of the origin, as cache lanes are: each series' edits at the last forecast, if any. */
    private final Map<String, Map<Integer, Map<String, NavigableMap<Long, Double>>>> edits = new HashMap<>();

    public SeasonalForecaster(Engine engine) {
        this.model = engine.newForecaster();
        this.described = engine.loaded().model();
        this.patchSize = described.patchSize();
    }

    @Override
    public List<GroupForecast> forecast(List<ForecastRequest> requests) {
        try {
            return mendAndRun(requests);
        } finally {
            baselines.storeRows();
        }
    }

    private List<GroupForecast> mendAndRun(List<ForecastRequest> requests) {
        List<GroupForecast> forecasts = new ArrayList<>();
        List<Mended> pending = new ArrayList<>();
        for (ForecastRequest request : requests) {
            Mended mended = mend(request);
            OptionalLong changed = firstChangedEdit(mended.request());
            if (changed.isPresent()) {
                // An earlier request of the group would put back the tokens that are about to be dropped.
                if (pending.stream()
                        .anyMatch(earlier -> earlier.request().group().equals(request.group()))) {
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

    private void run(List<Mended> pending, List<GroupForecast> forecasts) {
        Iterator<GroupForecast> answers =
                model.forecast(pending.stream().map(Mended::request).toList()).iterator();
        for (Mended mended : pending) {
            GroupForecast forecast = answers.next();
            for (int row = 0; row < forecast.quantiles().length; row++) {
                if (forecast.request().histories().get(row) instanceof RepairedContext repaired) {
                    repaired.finish(forecast.quantiles()[row]);
                }
            }
            forecast.request().clip(forecast.quantiles());
            forecasts.add(
                    mended.events() == null
                            ? forecast
                            : new GroupForecast(
                                    forecast.request().steeredBy(mended.covariates()),
                                    forecast.quantiles(),
                                    mended.events().uses(forecast.covariates()),
                                    forecast.cachedPatches(),
                                    forecast.mixes()));
        }
        pending.clear();
    }

    private Mended mend(ForecastRequest request) {
        Events events = null;
        List<History> histories = new ArrayList<>(request.histories());
        for (int row = 0; row < histories.size(); row++) {
            if (histories.get(row) instanceof SeasonalSeries series) {
                String name = request.series().get(row);
                events = events == null ? new Events(request, series.grid(), described) : events;
                histories.set(
                        row,
                        new RepairedContext(
                                request,
                                events,
                                name,
                                series,
                                baselines
                                        .at(request.group(), name, series, request.origin())
                                        .orElse(null),
                                described));
            }
        }
        return new Mended(
                request.reading(histories).steeredBy(events == null ? request.covariates() : events.others()),
                request.covariates(),
                events);
    }

    /**
     * The model's cache holds tokens that were made with the last edits, and must lose those whose edits differ now.
     */
    private OptionalLong firstChangedEdit(ForecastRequest request) {
        Map<String, NavigableMap<Long, Double>> now = new HashMap<>();
        for (int row = 0; row < request.series().size(); row++) {
            if (request.histories().get(row) instanceof RepairedContext repaired
                    && !repaired.edits().isEmpty()) {
                now.put(request.series().get(row), repaired.edits());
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
