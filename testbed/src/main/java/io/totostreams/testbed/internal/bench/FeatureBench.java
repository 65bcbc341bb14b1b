package io.totostreams.testbed.internal.bench;

import io.totostreams.forecaster.internal.features.Features;
import io.totostreams.forecaster.internal.features.Stats;
import io.totostreams.forecaster.internal.gate.Frequency;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.forecaster.internal.grid.RawSeries;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;

/** Times the gate's features on one thread. */
public final class FeatureBench {
    private static final int REPEATS = 50;

    private FeatureBench() {}

    public static void run(List<RawSeries> all, Interval interval, PrintWriter out) {
        int season = Frequency.of(interval).season();
        // The first round warms the JVM up.
        all.forEach(series -> medianMillis(series, season));
        all.forEach(series -> out.printf(Locale.ROOT, "%s: %.3f ms%n", series.name(), medianMillis(series, season)));
    }

    private static double medianMillis(RawSeries series, int season) {
        return Stats.sorted(Stats.map(REPEATS, repeat -> {
            long started = System.nanoTime();
            Features.of(series.values(), season);
            return (System.nanoTime() - started) / 1e6;
        }))[REPEATS / 2];
    }
}
