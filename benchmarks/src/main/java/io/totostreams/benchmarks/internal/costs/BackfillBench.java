package io.totostreams.benchmarks.internal.costs;

import io.totostreams.benchmarks.internal.faults.RemoteWriter;
import io.totostreams.cli.internal.bench.BenchCluster;
import io.totostreams.cli.internal.bench.JavaProcess;
import io.totostreams.cli.internal.bench.Machine;
import io.totostreams.cli.internal.bench.ServiceProcess;
import io.totostreams.cli.internal.bench.Workload;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.prometheus.Metadata;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Fills a real Prometheus with four weeks of counters and gauges, and times {@code backfill} from it. */
public record BackfillBench(int series, Duration scrape, List<String> assignments) {
    private static final Duration PAST = Duration.ofDays(28);

    /** Prometheus refuses samples that are more than an hour behind its newest. */
    private static final Duration AT_ONCE = Duration.ofMinutes(30);

    public void run(PrintWriter out) throws IOException {
        URI url = URI.create("http://127.0.0.1:" + EmbeddedBroker.freePort(0).orElseThrow() + "/");
        try (TempFolder folder = TempFolder.create();
                BenchCluster bed = new BenchCluster()) {
            Process prometheus = start(folder.path(), url);
            try {
                // It is ready by the time the service is.
                try (ServiceProcess service =
                        bed.startService(Stream.concat(Stream.of("jobs.0.interval=1m"), assignments.stream())
                                .toList())) {
                    fill(new RemoteWriter(url));
                    awaitCompaction(prometheus);
                    time(url, bed, service, out);
                }
            } finally {
                prometheus.destroyForcibly().onExit().join();
            }
        }
    }

    private void time(URI url, BenchCluster bed, ServiceProcess service, PrintWriter out) throws IOException {
        long started = System.nanoTime();
        long clientBytes = 0;
        long serviceBytes = 0;
        List<String> words = List.of(
                "-Xmx256m",
                JavaProcess.PRODUCT,
                "backfill",
                "--prometheus",
                url.toString(),
                "--match",
                "{job=\"bench\"}",
                "--since",
                "28d",
                "--bootstrap-servers",
                bed.address());
        try (JavaProcess backfill = new JavaProcess(words, ProcessBuilder.Redirect.INHERIT)) {
            while (backfill.isAlive()) {
                clientBytes = Math.max(
                        clientBytes, Machine.residentBytes(backfill.pid()).orElse(0L));
                serviceBytes = Math.max(
                        serviceBytes,
                        Machine.residentBytes(service.process().pid()).orElse(0L));
                Interrupts.sleep(Duration.ofMillis(200));
            }
            if (backfill.exitCode() != 0) {
                throw new IllegalStateException("backfill ended with exit code " + backfill.exitCode());
            }
        }
        out.printf(
                Locale.ROOT,
                "%,.0f series in the service after %.0f s; at most %,d MiB resident in the command, with -Xmx256m, and %,d MiB in the service%n",
                service.metric("toto_series"),
                (System.nanoTime() - started) / 1e9,
                clientBytes >> 20,
                serviceBytes >> 20);
    }

    private void fill(RemoteWriter writer) {
        long first = (System.currentTimeMillis() - PAST.toMillis()) / scrape.toMillis();
        long perRequest = AT_ONCE.dividedBy(scrape);
        long requests = PAST.dividedBy(AT_ONCE);
        try (Progress progress = new Progress("filling Prometheus", requests)) {
            for (long request = 0; request < requests; request++) {
                Interrupts.check();
                long[] scrapes = LongStream.range(first + request * perRequest, first + (request + 1) * perRequest)
                        .toArray();
                long[] times = LongStream.of(scrapes)
                        .map(number -> number * scrape.toMillis())
                        .toArray();
                writer.post(RemoteWriter.body(IntStream.range(0, series)
                        .mapToObj(one -> new TimeSeries(
                                SeriesId.of(
                                        "metric_" + one % 20 + (one % 2 == 0 ? "_total" : ""),
                                        Map.of("job", "bench", "instance", "host-" + one / 20)),
                                times,
                                LongStream.of(scrapes)
                                        .mapToDouble(number -> Workload.value(one, number)
                                                + (one % 2 == 0 ? 100.0 * (number - first) : 0))
                                        .toArray(),
                                0,
                                Metadata.NONE))
                        .toList()));
                progress.report(request + 1);
            }
        }
    }

    /** So that Prometheus is not timed while it writes its blocks. */
    private static void awaitCompaction(Process prometheus) {
        Duration before;
        Duration used = Duration.ZERO;
        do {
            before = used;
            Interrupts.sleep(Duration.ofSeconds(3));
            used = prometheus.info().totalCpuDuration().orElse(Duration.ZERO);
        } while (used.minus(before).toMillis() > 100);
    }

    private static Process start(Path folder, URI url) throws IOException {
        Files.writeString(folder.resolve("prometheus.yml"), "{}");
        try {
            return new ProcessBuilder(
                            "prometheus",
                            "--config.file=prometheus.yml",
                            "--storage.tsdb.path=tsdb",
                            "--storage.tsdb.retention.time=60d",
                            "--web.enable-remote-write-receiver",
                            "--web.listen-address=" + url.getAuthority())
                    .directory(folder.toFile())
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
        } catch (IOException e) {
            throw new BadInputException("this benchmark needs the program prometheus on the PATH", e);
        }
    }
}
