package io.totostreams.pipeline.internal.runner;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.ModelSmokeCheck;
import io.totostreams.model.BadInputException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/** Backtests one model after another on the same origins of a file. */
public final class Comparison {
    /** A multiple of the usual patch sizes, so that each origin builds on the last one's cache, as on a stream. */
    private static final int STRIDE = 32;

    private final Map<JobGroup, long[]> origins = new LinkedHashMap<>();

    /**
     * Takes the newest origins whose horizons have actual values, from the second half of each group.
     *
     * @param leastHistory the steps that every model needs before an origin
     */
    public Comparison(List<JobGroup> groups, int mostOrigins, int leastHistory) {
        for (JobGroup one : groups) {
            long first = one.group().firstStep();
            long end = one.group().endStep();
            long earliest = first + Math.max(leastHistory, (end - first) / 2);
            long last = Math.min(
                    end - 1, Math.max(earliest, end - one.job().forecasts().horizon()));
            // A short file would have too few origins to tell models apart.
            long stride = Math.min(STRIDE, Long.highestOneBit(Math.max(1, 4 * (last - earliest) / mostOrigins)));
            long[] steps = LongStream.iterate(last, origin -> origin >= earliest, origin -> origin - stride)
                    .limit(mostOrigins)
                    .sorted()
                    .toArray();
            if (steps.length > 0) {
                origins.put(one, steps);
            }
        }
        if (origins.isEmpty()) {
            throw new BadInputException("a comparison needs a series of more than " + leastHistory + " steps");
        }
    }

    public long originCount() {
        return origins.values().stream().mapToLong(steps -> steps.length).sum();
    }

    /** {@code originDone} runs after each origin of each group. */
    public Trial run(String name, Engine engine, Runnable originDone) {
        Model model = engine.loaded().model();
        // The first call of a model is slow, and no later one is.
        ModelSmokeCheck.check(engine.loaded(), 1);
        Scores scores = new Scores();
        AtomicLong forecasts = new AtomicLong();
        long started = System.nanoTime();

        origins.forEach((one, steps) -> new Backtest(one.group(), one.schedule(model), steps)
                .run(
                        engine,
                        result -> {
                            scores.add(one.job().name() + "/" + result.series(), one.group(), result);
                            forecasts.incrementAndGet();
                        },
                        originDone));
        if (scores.scored().isEmpty()) {
            throw new BadInputException("no forecast step has an actual value to be scored against");
        }
        long cachedSteps = origins.keySet().stream()
                .map(one -> one.job().cadence(model))
                .mapToLong(cadence -> (long) cadence.context() * cadence.lanes())
                .max()
                .orElseThrow();
        return new Trial(
                name,
                scores,
                (System.nanoTime() - started) / 1e6 / forecasts.get(),
                cachedSteps * engine.loaded().cacheBytesPerStep());
    }
}
