package io.totostreams.forecaster.internal.inference;

import io.totostreams.forecaster.internal.cache.Lane;
import io.totostreams.forecaster.internal.scaling.Scaled;
import java.util.List;

/**
 * What one request feeds the network: the patches that its lane lacks, then a placeholder for each token that is read
 * after the first.
 *
 * @param rows the new patches of each series
 * @param keepable how many of them later forecasts can reuse
 * @param readout how many final tokens are read
 */
record Feed(ForecastRequest request, Lane lane, List<Scaled> rows, int keepable, int readout) {
    /** One series' values from the end of the lane to the origin. */
    static double[] uncachedValues(ForecastRequest request, Lane lane, int row, int patchSize) {
        return request.histories()
                .get(row)
                .read(request.contextStart() + (long) lane.tokens() * patchSize, request.origin());
    }

    int patches() {
        return rows.get(0).moments().length;
    }

    int tokens() {
        return patches() + readout - 1;
    }
}
