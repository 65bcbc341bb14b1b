package io.totostreams.benchmarks.internal.costs;

import io.totostreams.benchmarks.internal.faults.RemoteWriter;
import io.totostreams.cli.internal.bench.BenchCluster;
import io.totostreams.cli.internal.bench.ServiceProcess;
import io.totostreams.cli.internal.bench.Workload;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Posts the scrapes of many pods to the receiver as fast as it takes them. Only their sum is forecast. */
public record IngestBench(List<String> assignments) {
    private static final int SERIES = 10_000;
    private static final int SCRAPES = 160;
    private static final int WARM_UP_SCRAPES = 40;
    private static final long SCRAPE_MILLIS = 15_000;

    /** Prometheus's default. */
    private static final int SAMPLES_PER_REQUEST = 2000;

    private static final List<String> SETTINGS = List.of(
            "ingest.enabled=true",
            "derived.0.name=traffic",
            "derived.0.expr=sum(rate(http_requests_total[5m]))",
            "jobs.0.match.metric=traffic");

    public void run(PrintWriter out) throws IOException {
        long startMillis = (System.currentTimeMillis() / 60_000 - 1) * 60_000 - SCRAPES * SCRAPE_MILLIS;
        List<List<byte[]>> shards = IntStream.range(0, SERIES / SAMPLES_PER_REQUEST)
                .mapToObj(shard -> IntStream.range(0, SCRAPES)
                        .mapToObj(scrape -> request(shard, scrape, startMillis))
                        .toList())
                .toList();
        try (BenchCluster bed = new BenchCluster();
                ServiceProcess service = bed.startService(
                        Stream.concat(SETTINGS.stream(), assignments.stream()).toList())) {
            RemoteWriter writer = new RemoteWriter(service.page());
            long heapBefore = service.liveHeapBytes();
            post(shards, 0, WARM_UP_SCRAPES, writer);
            awaitSteps(service, WARM_UP_SCRAPES);

            long started = System.nanoTime();
            post(shards, WARM_UP_SCRAPES, SCRAPES, writer);
            double taken = (System.nanoTime() - started) / 1e9;
            awaitSteps(service, SCRAPES);
            double summed = (System.nanoTime() - started) / 1e9;

            double samples = (double) SERIES * (SCRAPES - WARM_UP_SCRAPES);
            out.printf(
                    Locale.ROOT,
                    "samples a second: %,.0f taken by the receiver, and %,.0f through to the sum's closed steps%n",
                    samples / taken,
                    samples / summed);
            Interrupts.sleep(Duration.ofSeconds(5));
            out.printf(
                    Locale.ROOT,
                    "for each of the %,d inputs: %,d bytes of state, and %,d of live heap with Kafka's buffers%n",
                    SERIES,
                    stateBytes(bed.cluster()) / SERIES,
                    (service.liveHeapBytes() - heapBefore) / SERIES);
        }
    }

    /** Each shard waits for an answer before it sends again, as Prometheus's do. */
    private static void post(List<List<byte[]>> shards, int from, int to, RemoteWriter writer) {
        ExecutorService threads = Executors.newFixedThreadPool(shards.size());
        try {
            shards.stream()
                    .map(shard -> CompletableFuture.runAsync(
                            () -> shard.subList(from, to).forEach(writer::post), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        } finally {
            threads.shutdownNow();
        }
    }

    /** Waits for the sum's one-minute steps. The first five minutes give none, as they fill the rate's window. */
    private static void awaitSteps(ServiceProcess service, int scrapes) {
        while (service.status().path("closedSteps").asLong() < scrapes * SCRAPE_MILLIS / 60_000 - 6) {
            Interrupts.sleep(Duration.ofMillis(200));
        }
    }

    /** The keys and values that the changelog holds once it is compacted, before any compression. */
    private static long stateBytes(Cluster cluster) {
        Map<String, Integer> sizes = new HashMap<>();
        TopicReader.readAll(
                cluster,
                cluster.topics().partitions("toto-streams-groups-changelog"),
                record -> sizes.compute(
                        new String(record.key(), StandardCharsets.ISO_8859_1),
                        (key, old) -> record.value() == null ? null : record.key().length + record.value().length));
        return sizes.values().stream().mapToLong(Integer::longValue).sum();
    }

    private static byte[] request(int shard, int scrape, long startMillis) {
        return RemoteWriter.body(IntStream.range(shard * SAMPLES_PER_REQUEST, (shard + 1) * SAMPLES_PER_REQUEST)
                .mapToObj(series -> TimeSeries.of(
                        SeriesId.of(
                                "http_requests_total",
                                Map.of(
                                        "job",
                                        "pods",
                                        "namespace",
                                        "shop",
                                        "pod",
                                        "cart-7d9f8b6c5-" + series / 10,
                                        "instance",
                                        "10.0." + series / 10 + ":8080",
                                        "code",
                                        "20" + series % 10)),
                        startMillis + scrape * SCRAPE_MILLIS + series / 10,
                        Math.rint(100.0 * scrape + Workload.value(series, scrape))))
                .toList());
    }
}
