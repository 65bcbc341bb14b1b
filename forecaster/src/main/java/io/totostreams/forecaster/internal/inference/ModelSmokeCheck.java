package io.totostreams.forecaster.internal.inference;

import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.BadInputException;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** Makes a model show that it can forecast before anything relies on it. */
public final class ModelSmokeCheck {
    private static final int PATCHES = 4;

    private ModelSmokeCheck() {}

    /** Loads the model only to check it. */
    public static void run(Model model, Compute compute, int horizon) {
        try (Model.Loaded loaded = model.load(compute)) {
            check(loaded, horizon);
        }
    }

    /** Refuses the model unless a made-up group, with any covariates that it knows, gets finite deciles. */
    public static void check(Model.Loaded loaded, int horizon) {
        try (Forecaster forecaster = loaded.newEngine(0).newForecaster()) {
            if (!forecaster
                    .forecast(List.of(request(loaded.model(), horizon)))
                    .get(0)
                    .isFinite(0)) {
                throw new BadInputException("the model " + loaded.model().id() + " gave a forecast that is not finite");
            }
        }
    }

    private static ForecastRequest request(Model model, int horizon) {
        int origin = PATCHES * model.patchSize();
        double[] wave = LongStream.range(0, origin + horizon + model.patchSize())
                .mapToDouble(step -> 100 + 10 * Math.sin(step / 4.0) + step % 3)
                .toArray();
        History history = SteppedSeries.of(wave, 0);
        List<Covariate> covariates = model.learnedCovariates().stream()
                .map(name -> new Covariate(name, wave, 0))
                .toList();
        return ForecastRequest.of("trial", 0, origin, horizon, Map.of("trial", history))
                .steeredBy(covariates);
    }
}
