package io.totostreams.forecaster.internal.toto;

import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.regression.Regression;
import io.totostreams.forecaster.internal.toto.cache.KvCache;
import io.totostreams.forecaster.internal.toto.cache.Lane;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Picks the method for each covariate of a request, and keeps its lane true to them. Nobody reports changed covariates:
 * the lane remembers a hash of the values that each token read, and loses the tokens whose values now differ.
 */
final class CovariatePlan {
    /** What a lane's tokens were made with. */
    private record Basis(long[] patchHashes, @Nullable Regression regression) {}

    private final ForecastRequest request;
    private final Labels labels;
    private final int patchSize;
    private final Map<String, Use> uses = new LinkedHashMap<>();
    private final int fittedPatches;

    CovariatePlan(ForecastRequest request, Dimensions model, boolean mayLearn) {
        this.request = request;
        this.labels = model.labels();
        this.patchSize = model.patchSize();
        long steps = request.origin() - request.contextStart();
        if (steps <= 0 || steps % patchSize != 0) {
            throw new IllegalArgumentException(
                    "a context must be whole patches of " + patchSize + " steps, but had " + steps);
        }
        for (Covariate covariate : request.covariates()) {
            Use method = mayLearn && labels.covariates().contains(covariate.name()) ? Use.LEARNED : Use.REGRESSION;
            uses.put(covariate.name(), covariate.spans(request.contextSteps()) ? method : Use.MISSING);
        }
        this.fittedPatches = uses.containsValue(Use.REGRESSION) ? Regression.fittedPatches(patches()) : 0;
    }

    /** The last patch is always fed, because its token is the first to predict. */
    Lane borrow(KvCache cache, Lane.Key key) {
        int rows = request.series().size() + used(Use.LEARNED).size();
        Lane.Layout layout = new Lane.Layout(rows, List.of(request.series(), uses, fittedPatches));
        return cache.borrow(
                key,
                request.contextStart() - (long) labels.leadingTokens() * patchSize,
                layout,
                labels.leadingTokens() + patches() - 1);
    }

    Variates variates(KvCache cache, Lane lane) {
        if (uses.isEmpty()) {
            return new Variates(request, patchSize, labels, uses, List.of(), List.of());
        }
        long[] hashes = new long[patches() + 1];
        Arrays.setAll(hashes, patch -> request.covariateHash(patch * patchSize, (patch + 1) * patchSize));
        Regression regression = null;
        if (lane.basis() instanceof Basis basis) {
            int changed = Arrays.mismatch(basis.patchHashes(), hashes);
            // A token of a learned covariate reads the patch after its own.
            int intact = changed < 0 ? hashes.length : changed - (uses.containsValue(Use.LEARNED) ? 1 : 0);
            cache.truncate(lane, labels.leadingTokens() + intact);
            regression = basis.regression();
        }
        if (fittedPatches > 0 && (regression == null || lane.tokens() < labels.leadingTokens() + fittedPatches)) {
            cache.truncate(lane, 0);
            regression = fit();
        }
        lane.setBasis(new Basis(hashes, regression));
        int steps = request.contextSteps() + request.horizon();
        List<double[]> effects = regression == null ? List.of() : regression.effects(used(Use.REGRESSION), steps);
        return new Variates(
                request,
                patchSize,
                labels,
                uses,
                effects,
                used(Use.LEARNED).stream().map(this::shift).toList());
    }

    private Regression fit() {
        long end = request.contextStart() + (long) fittedPatches * patchSize;
        return new Regression(
                used(Use.REGRESSION),
                request.histories().stream()
                        .map(history -> history.read(request.contextStart(), end))
                        .toList());
    }

    /** The last value stands in for those beyond the horizon, so that no change out there alters the forecast. */
    private Covariate shift(Covariate covariate) {
        int end = request.contextSteps() + (request.horizon() + patchSize - 1) / patchSize * patchSize;
        return new Covariate(covariate.name(), Arrays.copyOfRange(covariate.carriedForward(end), patchSize, end), 0);
    }

    private List<Covariate> used(Use use) {
        return request.covariates().stream()
                .filter(covariate -> uses.get(covariate.name()) == use)
                .toList();
    }

    private int patches() {
        return request.contextSteps() / patchSize;
    }
}
