package io.totostreams.forecaster.internal.inference;

import io.totostreams.forecaster.internal.covariates.Use;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The answer to a request.
 *
 * @param quantiles [the request's series, the nine deciles, the steps of the horizon]
 * @param covariates what became of each of the request's
 * @param cachedPatches how many patches of the context came from the cache
 * @param mixes for each series, if an ensemble made it
 * @param cycles for each series, if they were looked for: the name of its own, or empty
 */
public record GroupForecast(
        ForecastRequest request,
        double[][][] quantiles,
        Map<String, Use> covariates,
        int cachedPatches,
        List<Mix> mixes,
        List<String> cycles) {
    /** The weights of the members that took part, and the names of those that failed. */
    public record Mix(Map<String, Double> weights, List<String> failed) {
        static final Mix NONE = new Mix(Map.of(), List.of());
    }

    public GroupForecast(
            ForecastRequest request, double[][][] quantiles, Map<String, Use> covariates, int cachedPatches) {
        this(request, quantiles, covariates, cachedPatches, List.of(), List.of());
    }

    public Mix mix(int row) {
        return mixes.isEmpty() ? Mix.NONE : mixes.get(row);
    }

    public Optional<String> cycle(int row) {
        return cycles.isEmpty() || cycles.get(row).isEmpty() ? Optional.empty() : Optional.of(cycles.get(row));
    }

    public boolean isFromCache() {
        return cachedPatches > 0;
    }

    public boolean isFinite(int row) {
        return Arrays.stream(quantiles[row]).flatMapToDouble(Arrays::stream).allMatch(Double::isFinite);
    }
}
