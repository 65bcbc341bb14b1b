package io.totostreams.pipeline.internal.runner;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Schedule;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * What the stream should do with a file, worked out from whole series and with none of the pipeline's orchestration.
 */
public final class StreamOracle {
    private StreamOracle() {}

    /** At the origins from {@code from} on at which the stream would forecast. */
    public static Backtest backtest(long from, FileGroup group, Schedule schedule) {
        long first = group.firstStep();
        long end = group.endStep();
        LongStream.Builder origins = LongStream.builder();
        long origin = schedule.originFrom(from, first);
        while (origin <= end) {
            long since = origin - schedule.cadence().patience();
            long nextValue = group.series().values().stream()
                    .mapToLong(series -> LongStream.of(series.steps())
                            .filter(step -> step >= since)
                            .findFirst()
                            .orElse(end))
                    .min()
                    .orElseThrow();
            if (nextValue < origin) {
                origins.add(origin);
            }
            origin = schedule.originFrom(Math.max(origin, nextValue) + 1, first);
        }
        return new Backtest(group, schedule, origins.build().toArray());
    }

    /** The stream gives nothing for a series that has fallen silent, or that has no value in its context. */
    public static void run(Backtest backtest, Engine engine, Consumer<Backtest.Result> results) {
        FileGroup group = backtest.group();
        Schedule schedule = backtest.schedule();
        backtest.run(
                engine,
                result -> {
                    if (schedule.isActive(Objects.requireNonNull(group.series().get(result.series())), result.origin())
                            && group.request(schedule, result.origin())
                                    .plain()
                                    .series()
                                    .contains(result.series())) {
                        results.accept(result);
                    }
                },
                () -> {});
    }
}
