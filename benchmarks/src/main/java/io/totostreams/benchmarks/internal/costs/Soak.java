package io.totostreams.benchmarks.internal.costs;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.cli.internal.bench.BenchCluster;
import io.totostreams.cli.internal.bench.Machine;
import io.totostreams.cli.internal.bench.ServiceProcess;
import io.totostreams.cli.internal.bench.Workload;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.streams.internal.clients.PointProducer;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Feeds the service live series that come and go, half of them counters, and prints its memory each minute. */
public record Soak(int series, int minutes, List<String> settings) {
    private static final int LIFETIME_SECONDS = 180;
    private static final List<String> CHURN =
            List.of("jobs.0.interval=1s", "jobs.0.counters=*_total", "expireAfter=30s");

    public void run(PrintWriter out) throws IOException {
        try (BenchCluster bed = new BenchCluster();
                ServiceProcess service = bed.startService(
                        Stream.concat(settings.stream(), CHURN.stream()).toList())) {
            out.println("minute  series ever  series held  forecasts  live heap MiB  cache MiB  resident MiB");
            long first = System.currentTimeMillis() / 1000;
            for (long second = 0; second <= 60L * minutes; second++) {
                Interrupts.sleep(Duration.ofMillis(Math.max(0, 1000 * (first + second) - System.currentTimeMillis())));
                for (int slot = 0; slot < series; slot++) {
                    send(bed.producer(), slot, (second + slot) / LIFETIME_SECONDS, first + second);
                }
                if (second > 0 && second % 60 == 0) {
                    JsonNode status = service.status();
                    out.printf(
                            Locale.ROOT,
                            "%6d %,12d %,12.0f %,10d %14d %10d %13d%n",
                            second / 60,
                            series + series * second / LIFETIME_SECONDS,
                            service.metric("toto_series"),
                            status.path("forecasts").asLong(),
                            service.liveHeapBytes() >> 20,
                            status.path("cacheBytes").asLong() >> 20,
                            Machine.residentBytes(service.process().pid()).orElse(0L) >> 20);
                    out.flush();
                }
            }
        }
    }

    private static void send(PointProducer producer, int slot, long life, long second) {
        boolean counter = slot % 2 == 0;
        SeriesId id = SeriesId.of(counter ? "requests_total" : "load", Map.of("pod", slot + "-" + life));
        producer.send(id, 1000 * second, Workload.value(slot, second) + (counter ? 100.0 * second : 0));
    }
}
