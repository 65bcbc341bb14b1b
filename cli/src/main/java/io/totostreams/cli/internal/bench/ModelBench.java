package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.files.internal.report.TextTable;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** Times any model from scratch, on full contexts. For one that has no cache, that is what every forecast costs. */
public record ModelBench(Model.Loaded loaded, Cadence cadence, int groups) {
    public void run(int repeats, PrintWriter out) {
        List<ForecastRequest> requests =
                IntStream.range(0, groups).mapToObj(this::request).toList();
        double[] millis = new double[repeats];
        try (Forecaster forecaster = loaded.newEngine(0).newForecaster()) {
            forecaster.forecast(requests.subList(0, 1));
            for (int repeat = 0; repeat < repeats; repeat++) {
                Interrupts.check();
                long started = System.nanoTime();
                forecaster.forecast(requests);
                millis[repeat] = (System.nanoTime() - started) / 1e6 / groups;
            }
        }
        out.printf(Locale.ROOT, "%d groups, %d repeats%n%n", groups, repeats);
        TextTable.print(out, List.of(CacheBench.HEADINGS, CacheBench.row("from scratch, ms per forecast", millis)));
    }

    private ForecastRequest request(int group) {
        History history = SteppedSeries.of(Stats.map(cadence.context(), step -> Workload.value(group, step)), 0);
        return ForecastRequest.of("bench/" + group, 0, cadence.context(), cadence.horizon(), Map.of("value", history))
                .every(Interval.parse("5m"));
    }
}
