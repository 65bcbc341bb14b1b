package io.totostreams.forecaster.internal.inference;

/**
 * The answer to a request.
 *
 * @param quantiles [the request's series, the nine deciles, the steps of the horizon]
 * @param cachedPatches how many patches of the context came from the cache
 */
public record GroupForecast(ForecastRequest request, double[][][] quantiles, int cachedPatches) {
    public boolean isFromCache() {
        return cachedPatches > 0;
    }
}
