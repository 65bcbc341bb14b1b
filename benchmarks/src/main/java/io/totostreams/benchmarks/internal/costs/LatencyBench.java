package io.totostreams.benchmarks.internal.costs;

import io.totostreams.cli.internal.bench.BenchCluster;
import io.totostreams.cli.internal.bench.ServiceProcess;
import io.totostreams.cli.internal.bench.Workload;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * Sends each series a point a second, spread over the second, and times a forecast from the sending of the point that
 * closed its step until a consumer has it committed.
 */
public record LatencyBench(int series, int seconds, List<String> settings) {
    private static final List<String> LIVE = List.of("jobs.0.interval=1s", "jobs.0.grace=0s", "alerts.enabled=false");
    /** Time for every series to warm up and make its first forecast. */
    private static final int UNTIMED_SECONDS = 100;

    public void run(PrintWriter out) throws IOException {
        DoubleStream.Builder millis = DoubleStream.builder();
        try (BenchCluster bed = new BenchCluster();
                ServiceProcess service = bed.startService(
                        Stream.concat(settings.stream(), LIVE.stream()).toList());
                TopicReader forecasts = new TopicReader(bed.cluster(), "toto.forecasts", true)) {
            long first = System.currentTimeMillis() / 1000 + 1;
            CompletableFuture<Void> feed = CompletableFuture.runAsync(() -> feed(bed, first));
            while (!feed.isDone()) {
                service.process().requireAlive();
                for (ConsumerRecord<byte[], byte[]> record : forecasts.poll()) {
                    long now = System.currentTimeMillis();
                    Forecast forecast = OutputParser.forecast(record.value());
                    if (forecast.origin().getEpochSecond() >= first + UNTIMED_SECONDS) {
                        millis.add((double) now
                                - due(
                                        forecast.origin().getEpochSecond(),
                                        number(forecast.subject().tags())));
                    }
                }
            }
            feed.join();
        }
        double[] sorted = millis.build().sorted().toArray();
        if (sorted.length == 0) {
            throw new BadInputException("the service fell too far behind to time; use fewer --series");
        }
        out.printf(
                Locale.ROOT,
                "%,d points a second, %,d forecasts: p50 %.0f ms, p99 %.0f ms, most %.0f ms%n",
                series,
                sorted.length,
                Stats.quantile(sorted, 0.5),
                Stats.quantile(sorted, 0.99),
                Stats.quantile(sorted, 1));
    }

    private void feed(BenchCluster bed, long first) {
        for (long second = first; second < first + UNTIMED_SECONDS + seconds; second++) {
            for (int i = 0; i < series; i++) {
                long early = due(second, i) - System.currentTimeMillis();
                if (early > 0) {
                    Interrupts.sleep(Duration.ofMillis(early + 4));
                }
                bed.producer().send(Workload.id(i), due(second, i), Workload.value(i, second));
            }
        }
    }

    private long due(long second, int number) {
        return 1000 * second + 1000L * number / series;
    }

    private static int number(Map<String, String> tags) {
        return Integer.parseInt(Objects.requireNonNull(tags.get("host")).substring("host-".length()));
    }
}
