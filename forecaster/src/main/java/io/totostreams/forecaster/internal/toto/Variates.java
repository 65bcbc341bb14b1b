package io.totostreams.forecaster.internal.toto;

import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.model.internal.network.Labels;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * The rows that the network reads for one request. The targets come first, less any effect that was regressed out. The
 * learned covariates follow, each shifted a patch into the past, so that a token holds the covariates of the patch that
 * it predicts. A label token is an empty patch before the context.
 *
 * @param effects for each target, from the start of the context to the end of the horizon; or none at all
 * @param shifted for each learned covariate, from the start of the context to the last token that is read
 */
record Variates(
        ForecastRequest request,
        int patchSize,
        Labels labels,
        Map<String, Use> uses,
        List<double[]> effects,
        List<Covariate> shifted) {

    int targets() {
        return request.series().size();
    }

    int rows() {
        return targets() + shifted.size();
    }

    int label(int row) {
        return row < targets()
                ? Labels.TARGET
                : labels.of(shifted.get(row - targets()).name());
    }

    /** The tokens of a row up to the origin. */
    int contextTokens() {
        return labels.leadingTokens() + request.contextSteps() / patchSize;
    }

    /** The patches that cover the horizon. */
    int horizonPatches() {
        return (request.horizon() + patchSize - 1) / patchSize;
    }

    /** A new array of the values of some tokens, with NaN where there is none. Targets end at the origin. */
    double[] read(int row, int fromToken, int toToken) {
        int from = (fromToken - labels.leadingTokens()) * patchSize;
        int to = (toToken - labels.leadingTokens()) * patchSize;
        double[] values = new double[to - from];
        int skipped = Math.max(0, -from);
        Arrays.fill(values, 0, skipped, Double.NaN);
        System.arraycopy(steps(row, from + skipped, to), 0, values, skipped, values.length - skipped);
        return values;
    }

    /** Turns the deciles of what the network read into those of the targets. */
    void addEffects(double[][][] quantiles) {
        for (int row = 0; row < effects.size(); row++) {
            double[] effect = effects.get(row);
            for (double[] level : quantiles[row]) {
                Arrays.setAll(level, step -> level[step] + effect[request.contextSteps() + step]);
            }
        }
    }

    private double[] steps(int row, int from, int to) {
        if (row >= targets()) {
            return Arrays.copyOfRange(shifted.get(row - targets()).values(), from, to);
        }
        double[] values = request.histories().get(row).read(request.contextStart() + from, request.contextStart() + to);
        if (!effects.isEmpty()) {
            Arrays.setAll(values, step -> values[step] - effects.get(row)[from + step]);
        }
        return values;
    }
}
