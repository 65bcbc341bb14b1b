package io.totostreams.ensembles.internal.members;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ContextPolicy;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.Uncached;
import io.totostreams.forecaster.internal.regression.Regression;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.toto.GrowingContext;
import io.totostreams.model.BadInputException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A {@link SeriesMethod} as a model. It has no cache, and takes covariates by regression. */
record PlainModel(Content content, int contextLength, IntFunction<SeriesMethod> onThreads) implements Model {
    /** It could take any length, but schedules go by patches. */
    private static final int PATCH_SIZE = 32;

    /** The same as in an ensemble, so that a backtest of it alone shows what it adds there. */
    @Override
    public ContextPolicy contextPolicy() {
        return GrowingContext.INSTANCE;
    }

    @Override
    public int patchSize() {
        return PATCH_SIZE;
    }

    @Override
    public Loaded load(Compute compute) {
        return new Running(this, onThreads.apply(compute.threads()));
    }

    private record Running(Model model, SeriesMethod method) implements Uncached {
        @Override
        public Device device() {
            return Device.CPU;
        }

        @Override
        public Forecaster newForecaster() {
            return requests ->
                    requests.stream().map(this::answer).map(this::requireFinite).toList();
        }

        @Override
        public Forecaster newMember() {
            return requests -> requests.stream().map(this::answer).toList();
        }

        @Override
        public void close() {
            method.close();
        }

        private GroupForecast answer(ForecastRequest request) {
            int steps = request.contextSteps();
            List<double[]> contexts = request.histories().stream()
                    .map(history -> history.read(request.contextStart(), request.origin()))
                    .toList();
            List<Covariate> known = request.usableCovariates();
            List<double[]> effects = known.isEmpty()
                    ? Collections.nCopies(contexts.size(), new double[steps + request.horizon()])
                    : new Regression(known, contexts).effects(known, steps + request.horizon());
            double[][][] quantiles = new double[contexts.size()][][];
            for (int row = 0; row < quantiles.length; row++) {
                double[] context = contexts.get(row);
                double[] effect = effects.get(row);
                quantiles[row] = method.forecast(Stats.minus(context, effect), request.interval(), request.horizon());
                for (double[] level : quantiles[row]) {
                    Arrays.setAll(level, step -> level[step] + effect[steps + step]);
                }
            }
            request.clip(quantiles);
            return new GroupForecast(request, quantiles, request.covariateUses(Use.REGRESSION), 0);
        }

        private GroupForecast requireFinite(GroupForecast forecast) {
            if (!IntStream.range(0, forecast.quantiles().length).allMatch(forecast::isFinite)) {
                throw new BadInputException("the model " + model.id() + " gave a forecast that is not finite");
            }
            return forecast;
        }
    }
}
