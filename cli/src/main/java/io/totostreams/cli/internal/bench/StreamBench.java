package io.totostreams.cli.internal.bench;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.stats.Stats;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * Streams series through a real broker as fast as they are committed. The broker and the feed share the cores.
 *
 * @param leadSteps how far the feed runs ahead of the closed steps. Steps that close together share their writes, so
 *     a long lead measures catching up, and a short one live traffic.
 */
public record StreamBench(int series, int steps, int leadSteps, List<String> settings) {
    /** Timing starts here, when forecasts have begun and the JVM is warm. */
    public static final int WARM_UP_STEPS = 64;

    /** A step closes when the next but one arrives. */
    public static final int LEAST_LEAD_STEPS = 3;

    private static final int STRETCHES = 3;

    /** What is run. */
    public enum Contender {
        BASELINE,
        ALERTS_OFF,
        ALERTS_ON
    }

    /** The wall clock and the service's processor time, in seconds. */
    private record Mark(double wall, double processor) {}

    /** Each contender's speed is also given as a share of the first's. */
    public void run(List<Contender> contenders, PrintWriter out) throws IOException {
        out.printf(
                Locale.ROOT,
                "%,d series of %,d steps, sent %d ahead, timed in %d stretches after step %d%n",
                series,
                steps,
                leadSteps,
                STRETCHES,
                WARM_UP_STEPS);
        double first = 0;
        for (Contender contender : contenders) {
            // Each gets two stream threads, as the service has by default.
            List<String> all = new ArrayList<>(List.of("kafka.num.stream.threads=2"));
            all.addAll(settings);
            all.addAll(List.of(
                    "jobs.0.interval=" + Workload.STEP_MILLIS + "ms",
                    "alerts.enabled=" + (contender == Contender.ALERTS_ON)));
            try (BenchCluster bed = new BenchCluster();
                    ServiceProcess service =
                            contender == Contender.BASELINE ? bed.startBaseline(all) : bed.startService(all)) {
                long firstStep = System.currentTimeMillis() / Workload.STEP_MILLIS - steps - 16;
                Feed feed = new Feed(bed, series, firstStep, leadSteps);
                List<Mark> marks = time(feed, service);
                double[] seconds = Stats.map(
                        STRETCHES, i -> marks.get(i + 1).wall() - marks.get(i).wall());
                double points = (double) series * (steps - WARM_UP_STEPS);
                double rate = points / Arrays.stream(seconds).sum();
                first = first == 0 ? rate : first;
                out.printf(
                        Locale.ROOT,
                        "%n%s: %,.0f points a second (%,.0f to %,.0f), %.1f µs each, %.2f of the first%n",
                        contender.name().toLowerCase(Locale.ROOT).replace('_', ' '),
                        rate,
                        points / STRETCHES / Stats.sorted(seconds)[STRETCHES - 1],
                        points / STRETCHES / Stats.sorted(seconds)[0],
                        1e6 / rate,
                        rate / first);
                out.printf(
                        Locale.ROOT,
                        "  its processor time: %.1f µs a point%n",
                        1e6 * (marks.get(STRETCHES).processor() - marks.get(0).processor()) / points);
                if (contender != Contender.BASELINE) {
                    printMemory(service, bed, series, out);
                }
                if (contender == Contender.ALERTS_ON) {
                    AtRest.print(service, out);
                }
                if (contender == Contender.ALERTS_OFF) {
                    printRecovery(service, bed, all, feed, out);
                }
                out.flush();
            }
        }
    }

    /** Returns the start of each stretch, and the end of the last. */
    private List<Mark> time(Feed feed, ServiceProcess service) {
        List<Mark> marks = new ArrayList<>();
        for (int stretch = 0; stretch <= STRETCHES; stretch++) {
            feed.untilClosed(service, WARM_UP_STEPS + (double) (steps - WARM_UP_STEPS) * stretch / STRETCHES, steps);
            marks.add(new Mark(System.nanoTime() / 1e9, service.process().processorSeconds()));
        }
        return marks;
    }

    static void printMemory(ServiceProcess service, BenchCluster bed, int series, PrintWriter out) throws IOException {
        JsonNode status = service.status();
        if (status.path("forecastsSkipped").asLong() > 0) {
            out.printf(
                    Locale.ROOT,
                    "  overloaded: %,d forecasts were skipped, so the speed is too high%n",
                    status.path("forecastsSkipped").asLong());
        }
        out.printf(
                Locale.ROOT,
                "  served from the cache: %.1f%% of %,d forecasts%n",
                100.0
                        * status.path("forecastsFromCache").asLong()
                        / Math.max(1, status.path("forecasts").asLong()),
                status.path("forecasts").asLong());
        out.printf(
                Locale.ROOT,
                "  bytes per series: %,d of cache, %,d of live heap, %,d on disk; peak resident memory %,d MiB%n",
                status.path("cacheBytes").asLong() / series,
                service.liveHeapBytes() / series,
                bed.stateBytes() / series,
                Machine.peakResidentBytes(service.process().pid()).orElse(0L) >> 20);
    }

    /** From the start of the process until every series has closed a further step. */
    private void printRecovery(ServiceProcess service, BenchCluster bed, List<String> all, Feed feed, PrintWriter out)
            throws IOException {
        service.close();
        for (int round = 0; round < 2; round++) {

            if (round == 1) {
                bed.deleteState();
            }
            // Enough to close one without waiting for silence.
            IntStream.range(0, LEAST_LEAD_STEPS).forEach(step -> feed.sendStep());
            long started = System.nanoTime();
            try (ServiceProcess again = bed.startService(all)) {
                while (again.status().path("closedSteps").asLong() < series) {
                    Interrupts.sleep(Duration.ofMillis(100));
                }
                out.printf(
                        Locale.ROOT,
                        "  recovery %s its state folder: %.1f s%n",
                        round == 0 ? "with" : "without",
                        (System.nanoTime() - started) / 1e9);
            }
        }
    }
}
