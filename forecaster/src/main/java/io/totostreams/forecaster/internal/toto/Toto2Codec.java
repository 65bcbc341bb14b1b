package io.totostreams.forecaster.internal.toto;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.scaling.CausalScaler;
import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.forecaster.internal.scaling.Scaled;
import io.totostreams.forecaster.internal.toto.cache.Lane;
import java.util.ArrayList;
import java.util.List;

/** Toto 2.0 predicts the deciles of a whole horizon in one call, from a placeholder for each patch after the first. */
record Toto2Codec(int patchSize) implements Codec {
    @Override
    public TokenInput encode(Variates variates, Lane lane) {
        List<Scaled> rows = new ArrayList<>();
        boolean filled = false;
        for (int row = 0; row < variates.rows(); row++) {
            boolean target = row < variates.targets();
            int end = variates.contextTokens() + (target ? 0 : variates.horizonPatches() - 1);
            double[] values = variates.read(row, lane.tokens(), end);
            Moments before = lane.moments(row);
            filled |= target && fillLastPatch(values, before.last());
            rows.add(CausalScaler.scale(values, patchSize, before));
        }
        // A filled patch gets its true mask back once it is no longer the last, so this version of it is not kept.
        int keepable = rows.get(0).moments().length - (filled ? 1 : 0);
        while (keepable > 0 && !isSettled(rows, keepable - 1)) {
            keepable--;
        }
        return new TokenInput(variates, lane, rows, keepable, variates.horizonPatches());
    }

    @Override
    public double[][][] decode(Answer answer) {
        TokenInput feed = answer.feed();
        int horizon = feed.request().horizon();
        double[][][] quantiles = new double[feed.variates().targets()][][];
        for (int row = 0; row < quantiles.length; row++) {
            Moments context = feed.rows().get(row).last();
            int start = (answer.firstRow() + row) * feed.readout() * patchSize;
            quantiles[row] = Stats.byStep(
                    horizon,
                    step -> CausalScaler.unscale(answer.predictions(), (start + step) * DECILES, DECILES, context));
        }
        return quantiles;
    }

    @Override
    public boolean masksEmptyPatches() {
        return true;
    }

    @Override
    public boolean needsPresent(ForecastRequest request) {
        return false;
    }

    /**
     * The model treats its last patch as fully observed, so gaps there repeat the value before them. Steps before a
     * series' very first value take that value: the official zero would put a jump into every series that joins.
     */
    private boolean fillLastPatch(double[] values, double cachedLast) {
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
