package io.totostreams.pipeline.internal.seasonal;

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
 * Gives any model a memory of weeks. For each series of a request it mends the context before the model reads it, and
 * afterwards blends the model's forecast with the baseline's. For one thread at a time, as a {@link Forecaster} is.
 */
public final class SeasonalForecaster implements AutoCloseable {
    /** A request as the model will get it, each series' context, and the events that were taken out of those. */
    private record Mended(
            ForecastRequest request,
            List<RepairedContext> contexts,
            List<Covariate> covariates,
            @Nullable Events events) {}

    private final Forecaster model;
    private final Model described;

    private final Baselines baselines = new Baselines();

    /** By group and by the phase of the origin, as cache lanes are: each series' edits at the last forecast, if any. */
    private final Map<String, Map<Integer, Map<String, NavigableMap<Long, Double>>>> edits = new HashMap<>();

    public SeasonalForecaster(Engine engine) {
        this.model = engine.newForecaster();
        this.described = engine.loaded().model();
    }

    public Model model() {
        return described;
    }

    /** Answers in the order of the requests, none of which may be empty. */
    public List<GroupForecast> forecast(List<SeasonalRequest> requests) {
        try {
            return mendAndRun(requests);
        } finally {
            baselines.storeRows();
        }
    }

    /** For a group that hears of no correction, so that nothing which was worked out for it may be kept. */
    public GroupForecast forecastOnce(SeasonalRequest request) {
        try {
            return forecast(List.of(request)).get(0);
        } finally {
            forget(request.plain().group());
        }
    }

    private List<GroupForecast> mendAndRun(List<SeasonalRequest> requests) {
        List<GroupForecast> forecasts = new ArrayList<>();
        List<Mended> pending = new ArrayList<>();
        for (SeasonalRequest request : requests) {
            String group = request.plain().group();
            Mended mended = mend(request);
            OptionalLong changed = firstChangedEdit(mended.request(), mended.contexts());
            if (changed.isPresent()) {
                // An earlier request of the group would put back the tokens that are about to be dropped.
                if (pending.stream()
                        .anyMatch(earlier -> earlier.request().group().equals(group))) {
                    run(pending, forecasts);
                }
                model.historyChanged(group, changed.getAsLong());
            }
            pending.add(mended);
        }
        run(pending, forecasts);
        return forecasts;
    }

    public void historyChanged(String group, long step) {
        baselines.historyChanged(group, step);
        model.historyChanged(group, step);
    }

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
            for (int row = 0; row < mended.contexts().size(); row++) {
                mended.contexts().get(row).finish(forecast.quantiles()[row]);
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
                                    forecast.mixes(),
                                    mended.contexts().stream()
                                            .map(RepairedContext::cycle)
                                            .toList()));
        }
        pending.clear();
    }

    private Mended mend(SeasonalRequest request) {
        ForecastRequest plain = request.plain();
        if (request.needsOnlyTheModel()) {
            return new Mended(plain, List.of(), List.of(), null);
        }
        Events events = new Events(plain, request.seasonal().get(0).grid(), described);
        List<RepairedContext> contexts = new ArrayList<>();
        for (int row = 0; row < plain.series().size(); row++) {
            String name = plain.series().get(row);
            SeasonalSeries series = request.seasonal().get(row);
            Baseline baseline =
                    baselines.at(plain.group(), name, series, plain.origin()).orElse(null);
            contexts.add(new RepairedContext(plain, events, name, series, baseline, described));
        }
        return new Mended(plain.reading(contexts).steeredBy(events.others()), contexts, plain.covariates(), events);
    }

    /**
     * The model's cache holds tokens that were made with the last edits, and must lose those whose edits differ now.
     */
    private OptionalLong firstChangedEdit(ForecastRequest request, List<RepairedContext> contexts) {
        Map<String, NavigableMap<Long, Double>> now = new HashMap<>();
        for (int row = 0; row < contexts.size(); row++) {
            if (!contexts.get(row).edits().isEmpty()) {
                now.put(request.series().get(row), contexts.get(row).edits());
            }
        }
        if (now.isEmpty() && !edits.containsKey(request.group())) {
            return OptionalLong.empty();
        }
        int phase = Math.floorMod(request.origin(), described.patchSize());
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
