package io.totostreams.benchmarks.internal.costs;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.features.Features;
import io.totostreams.ensembles.internal.gate.Frequency;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.files.internal.read.SeriesFile;
import io.totostreams.files.internal.read.Spelling;
import io.totostreams.model.BadInputException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;

/** Times the gate's features on one thread. */
public final class FeatureBench {
    private static final int REPEATS = 50;

    private FeatureBench() {}

    public static void run(Path file, PrintWriter out) {
        FileContent content = SeriesFile.read(
                file,
                new Spelling(null, null, null, null, null, ZoneOffset.UTC),
                new SeriesFile.Wanted(List.of(), List.of(), List.of(), false));
        Interval interval = content.interval(null)
                .orElseThrow(() -> new BadInputException(file + " has a single time for each series"));
        List<RawSeries> all = content.series();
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
