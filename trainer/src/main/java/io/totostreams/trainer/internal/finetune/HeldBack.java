package io.totostreams.trainer.internal.finetune;

import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.toto.CachingEngine;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.pipeline.internal.runner.Backtest;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.Scores;
import io.totostreams.trainer.internal.data.Split;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Backtests a model on the steps that training never saw, with the classes that serve it. */
public record HeldBack(List<Split> splits, int context, int horizon, Device device, int threads) {
    private static final int MAX_ORIGINS = 64;

    /** Many groups share this many forecasts of one series, so that judging stays quick beside training. */
    private static final int MAX_FORECASTS = 4096;

    /** The same for a model that reads its whole context each time. */
    private static final int MAX_UNCACHED_FORECASTS = 32;

    private static final long CACHE_BYTES = 256L << 20;

    /** What a backtest does with the groups' covariates. */
    public enum Method {
        NONE,
        REGRESSION,
        /** As the product would: learned where the model was tuned with them, and by regression otherwise. */
        AS_SERVED
    }

    /** One for each method. {@code check} is called now and then, and may throw to stop the work. */
    public List<Scores> score(Architecture weights, List<Method> methods, Runnable check) {
        Model model = Checkpoints.of(weights);
        try (Model.Loaded loaded = model.load(new Compute(device, Precision.FP32, threads))) {
            Engine engine = loaded.newEngine(CACHE_BYTES);
            Cadence cadence = new Cadence(model.patchSize(), context, horizon, model.patchSize());
            return methods.stream()
                    .map(method -> score(engine, cadence, method, check))
                    .toList();
        }
    }

    private Scores score(Engine engine, Cadence cadence, Method method, Runnable check) {
        Scores scores = new Scores();
        int series =
                splits.stream().mapToInt(split -> split.group().series().size()).sum();
        int origins = Math.max(
                2,
                engine instanceof CachingEngine
                        ? Math.min(MAX_ORIGINS, MAX_FORECASTS / series)
                        : MAX_UNCACHED_FORECASTS / series);
        for (Split split : splits) {
            FileGroup all = split.group();
            FileGroup group = method == Method.NONE ? all.with(Covariates.none(all.grid())) : all;
            Schedule schedule =
                    new Schedule(group.key(), cadence, engine.loaded().model().contextPolicy());
            Backtest backtest = new Backtest(group, schedule, origins(split, origins));
            Consumer<Backtest.Result> results =
                    result -> scores.add(group.key() + "/" + result.series(), group, result);
            if (method == Method.REGRESSION && engine instanceof CachingEngine caching) {
                try (Forecaster regressing = caching.newRegressingForecaster()) {
                    backtest.runUnaided(regressing, results, check);
                }
            } else {
                backtest.run(engine, results, check);
            }
        }
        return scores;
    }

    /** The stride is a power of two, so that origins share a few cache lanes whatever the patch size. */
    private long[] origins(Split split, int wanted) {
        int room = split.reserved() - horizon + 1;
        int stride = Integer.highestOneBit(2 * ((room + wanted - 1) / wanted) - 1);
        int first = split.steps().length - split.reserved();
        return IntStream.iterate(0, offset -> offset < room, offset -> offset + stride)
                .mapToLong(offset -> split.steps()[first + offset])
                .toArray();
    }
}
