package io.totostreams.cli.internal.bench;

import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Runs the service on one-minute series that are five weeks old, with alerts. Their first live step is a midnight, so
 * the timed steps are among the day's busiest: series are taking turns to learn the day that has ended.
 */
public record AgedBench(int series, int steps, Model.Loaded model, List<String> assignments) {
    private static final int LEAD_STEPS = StreamBench.LEAST_LEAD_STEPS;
    private static final int SECONDS_PER_STEP = 60;
    private static final int STEPS_PER_DAY = 1440;

    /**
     * By their end, each series has had its first forecast at the default refresh, and the first have taken their turn.
     */
    private static final int WARM_UP_STEPS = 10;

    public void run(PrintWriter out) throws IOException {
        List<String> all = Stream.concat(assignments.stream(), Stream.of("jobs.0.interval=1m"))
                .toList();
        SettingsTree tree = new SettingsTree(Map.of());
        all.forEach(tree::set);
        Settings settings = Settings.of(tree);

        long latestFirst = System.currentTimeMillis() / Workload.STEP_MILLIS - WARM_UP_STEPS - steps - 4L * LEAD_STEPS;
        long first = latestFirst - latestFirst % STEPS_PER_DAY;
        try (BenchCluster bed = new BenchCluster()) {
            bed.startService(all).close();
            bed.deleteState();
            new AgedState(settings, model, first).write(series, bed.cluster());
            Feed feed = new Feed(bed, series, first, LEAD_STEPS);
            long started = System.nanoTime();
            try (ServiceProcess service = bed.startService(all)) {
                line(out, "restored from Kafka in %.0f s", secondsSince(started));
                started = System.nanoTime();
                feed.untilClosed(service, WARM_UP_STEPS, WARM_UP_STEPS + steps);
                line(out, "the first %d steps: %.0f s", WARM_UP_STEPS, secondsSince(started));
                timeSteps(feed, service, out);

                StreamBench.printMemory(service, bed, series, out);
                AtRest.print(service, out);
            }
            started = System.nanoTime();
            try (ServiceProcess service = bed.startService(all)) {
                line(out, "running again after a restart with its state folder: %.0f s", secondsSince(started));
                service.process().requireAlive();
            }
        }
    }

    private void timeSteps(Feed feed, ServiceProcess service, PrintWriter out) {
        long started = System.nanoTime();
        double processor = service.process().processorSeconds();
        long forecasts = service.status().path("forecasts").asLong();
        feed.untilClosed(service, WARM_UP_STEPS + steps);
        double seconds = secondsSince(started) / steps;
        line(
                out,
                "the next %d: %.1f s each, which is %.1f times as fast as they come; %.0f µs of its processor time a point",
                steps,
                seconds,
                SECONDS_PER_STEP / seconds,
                1e6 * (service.process().processorSeconds() - processor) / steps / series);
        line(out, "  with %,d forecasts", service.status().path("forecasts").asLong() - forecasts);
    }

    private static double secondsSince(long nanos) {
        return (System.nanoTime() - nanos) / 1e9;
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private static void line(PrintWriter out, String format, Object... values) {
        out.println(String.format(Locale.ROOT, format, values));
        out.flush();
    }
}
