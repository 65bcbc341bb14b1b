package io.totostreams.pipeline.internal.runner;

import io.totostreams.forecaster.internal.inference.Schedule;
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
                    .mapToLong(series -> series.nextObserved(since).orElse(end))
                    .min()
                    .orElseThrow();
            if (nextValue < origin) {
                origins.add(origin);
            }
            origin = schedule.originFrom(Math.max(origin, nextValue) + 1, first);
        }
        return new Backtest(group, schedule, origins.build().toArray(), true);
    }
}
