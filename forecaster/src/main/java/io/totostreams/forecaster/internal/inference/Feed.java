package io.totostreams.forecaster.internal.inference;

import io.totostreams.forecaster.internal.cache.Lane;
import io.totostreams.forecaster.internal.scaling.CausalScaler;
import io.totostreams.forecaster.internal.scaling.CausalScaler.Scaled;
import io.totostreams.forecaster.internal.scaling.Moments;
import java.util.ArrayList;
import java.util.List;

/**
 * What one request feeds the network: the patches that its lane lacks, then a placeholder for each patch of the horizon
 * after the first.
 *
 * @param rows the new patches of each series
 * @param keepable how many of them later forecasts can reuse
 * @param readout how many final tokens predict the horizon
 */
record Feed(ForecastRequest request, Lane lane, List<Scaled> rows, int keepable, int readout) {

    static Feed of(ForecastRequest request, Lane lane, int patchSize) {
        long from = request.contextStart() + (long) lane.tokens() * patchSize;
        List<Scaled> rows = new ArrayList<>();
        boolean filled = false;
        for (int row = 0; row < request.series().size(); row++) {
            double[] values = request.histories().get(row).read(from, request.origin());
            Moments before = lane.moments(row);
            filled |= fillLastPatch(values, patchSize, before.last());
            rows.add(CausalScaler.scale(values, patchSize, before));
        }
        // A filled patch gets its true mask back once it is no longer the last, so this version of it is not kept.
        int keepable = rows.get(0).moments().length - (filled ? 1 : 0);
        while (keepable > 0 && !isSettled(rows, keepable - 1)) {
            keepable--;
        }
        return new Feed(request, lane, rows, keepable, (request.horizon() + patchSize - 1) / patchSize);
    }

    int patches() {
        return rows.get(0).moments().length;
    }

    int tokens() {
        return patches() + readout - 1;
    }

    /**
     * The model treats its last patch as fully observed, so gaps there repeat the value before them. Steps before a
     * series' very first value take that value: the official zero would put a jump into every series that joins.
     */
    private static boolean fillLastPatch(double[] values, int patchSize, double cachedLast) {
        int start = values.length - patchSize;
        double carried = cachedLast;
        for (int i = 0; i < start; i++) {
            carried = Double.isNaN(values[i]) ? carried : values[i];
        }
        for (int i = start; i < values.length && Double.isNaN(carried); i++) {
            carried = values[i];
        }
        boolean filled = false;
        for (int i = start; i < values.length; i++) {
            if (Double.isNaN(values[i])) {
                values[i] = carried;
                filled = true;
            }
            carried = values[i];
        }
        return filled;
    }

    private static boolean isSettled(List<Scaled> rows, int patch) {
        return rows.stream().allMatch(row -> CausalScaler.isSettled(row.moments()[patch]));
    }
}
