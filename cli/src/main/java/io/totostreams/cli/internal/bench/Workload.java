package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.series.SeriesId;
import java.util.Map;
import java.util.SplittableRandom;

/** The series that the benchmarks forecast: a daily wave with noise, and no gaps. */
public final class Workload {
    public static final long STEP_MILLIS = 60_000;

    private Workload() {}

    public static SeriesId id(int series) {
        return SeriesId.of("http_requests", Map.of("host", "host-" + series));
    }

    public static double value(int series, long step) {
        double noise = new SplittableRandom(step * 1_000_003 + series).nextGaussian();
        return Math.rint(100 * (100 + 30 * Math.sin(2 * Math.PI * (step + series) / 288) + 3 * noise)) / 100;
    }
}
