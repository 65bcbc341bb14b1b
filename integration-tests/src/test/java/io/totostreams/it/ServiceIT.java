package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

/** The packaged product against a real broker, each in its own process. */
class ServiceIT extends WithBroker {
    private static final Instant START = Instant.parse("2024-01-01T00:00:00Z");
    private static final List<String> METRICS = List.of("cpu", "memory", "disk");

    @Test
    void replayedPointsComeOutAsTheBacktestsForecastsAcrossAKill() throws IOException {
        String config = config("kill");
        Map<String, double[]> expected = backtest(config, csv("whole.csv", 0, 1500));

        Product.output(folder, "replay " + csv("first.csv", 0, 1000) + config);
        try (Product first = new Product(folder, "run" + config)) {
            first.awaitText("(reading) kill.metrics");
            await().atMost(Product.PATIENCE)
                    .until(() -> !estate.committed("kill.forecasts").isEmpty());
        }
        Product.output(folder, "replay " + csv("second.csv", 1000, 1500) + config);
        try (LocalService second = new LocalService(folder, config)) {
            await().atMost(Product.PATIENCE)
                    .until(() -> estate.committed("kill.history").size() >= 3 * 1500);

            assertThat(second.get("health/ready")).isEqualTo("RUNNING\n");
            assertThat(second.get("metrics"))
                    .containsPattern("toto_forecasts_total\\{cache=\"hit\"} [1-9]")
                    .doesNotContainPattern("# HELP toto_\\w+ *\n");
        }

        assertSame(Product.output(folder, "tail kill.forecasts --once" + config), expected);
        assertThat(estate.committed("kill.history")).hasSize(3 * 1500).doesNotHaveDuplicates();
        for (String change : List.of("jobs.0.interval=10m", "partitions=3")) {
            assertThat(Product.refusal(folder, "run" + config + " --set " + change))
                    .singleElement()
                    .asString()
                    .contains("set it back");
        }
    }

    @Test
    void anUnkeyedBacklogLongerThanTheContextLosesNothing() throws IOException {
        String config = config("unkeyed") + " --set jobs.0.interval=null";
        Map<String, double[]> expected = backtest(config, csv("unkeyed.csv", 0, 900));
        estate.cluster.topics().createIfMissing("unkeyed.metrics", 6, Map.of());
        try (Producer<byte[], byte[]> producer = estate.cluster.producer()) {
            Random random = new Random(5);
            for (int step = 0; step < 900; step++) {
                for (int metric = 0; metric < METRICS.size(); metric++) {
                    MetricPoint point = new MetricPoint(METRICS.get(metric), Map.of(), time(step), value(metric, step));
                    producer.send(
                            new ProducerRecord<>("unkeyed.metrics", random.nextInt(6), null, JsonRecords.write(point)));
                }
            }
            producer.send(new ProducerRecord<>("unkeyed.metrics", new byte[] {(byte) 0xff, 1}));
        }
        abortATransaction("unkeyed.metrics.aborted");

        try (LocalService service = new LocalService(folder, config);
                Product tail = new Product(folder, "tail unkeyed.rejected --from-beginning" + config)) {
            tail.awaitText("(malformed)");
            await().atMost(Product.PATIENCE)
                    .until(() -> estate.committed("unkeyed.history").size() >= 3 * 900);
            assertThat(service.get("api/status")).contains("\"rejected\":1");
            assertThat(tail.stop()).isZero();
        }

        assertSame(estate.committed("unkeyed.forecasts"), expected);
        assertThat(Product.output(folder, "tail unkeyed.rejected --once" + config))
                .singleElement()
                .asString()
                .contains("\"toto.reason\":\"malformed\"", "\"valueBase64\":\"/wE=\"");
    }

    /** Leaves a partition with offsets but no record, which nobody will ever commit past. */
    private void abortATransaction(String topic) {
        try (Cluster transactional =
                        Cluster.connect(Map.of("bootstrap.servers", estate.address, "transactional.id", "test"));
                Producer<byte[], byte[]> producer = transactional.producer()) {
            transactional.topics().createIfMissing(topic, 1, Map.of());
            producer.initTransactions();
            producer.beginTransaction();
            producer.send(new ProducerRecord<>(topic, new byte[1]));
            producer.flush();
            producer.abortTransaction();
        }
    }

    private String config(String name) throws IOException {
        return estate.config(name, """
                input: {topics: [NAME.metrics, NAME.metrics.aborted]}
                jobs: [{name: host, groupBy: [], interval: 5m, context: 256, horizon: 40}]
                """);
    }

    private String csv(String name, int from, int to) throws IOException {
        List<String> lines = new ArrayList<>(List.of("time," + String.join(",", METRICS)));
        IntStream.range(from, to)
                .forEach(step ->
                        lines.add(time(step) + "," + value(0, step) + "," + value(1, step) + "," + value(2, step)));
        Files.write(folder.resolve(name), lines);
        return name;
    }

    private static Instant time(int step) {
        return START.plusSeconds(300L * step);
    }

    private static double value(int metric, int step) {
        return 50 + 20 * Math.sin(step / (6.0 + metric)) + (step * 7919 + metric) % 13;
    }

    /** The deciles by origin, time and series. */
    private Map<String, double[]> backtest(String config, String file) throws IOException {
        Product.output(folder, "backtest " + file + " --no-cache --forecasts expected.csv" + config);
        Map<String, double[]> rows = new HashMap<>();
        Files.readAllLines(folder.resolve("expected.csv")).stream()
                .skip(1)
                .map(line -> line.split(","))
                .forEach(cells -> rows.put(
                        cells[0] + cells[1] + cells[2],
                        Arrays.stream(cells)
                                .skip(3)
                                .mapToDouble(Double::parseDouble)
                                .toArray()));
        return rows;
    }

    /** Each expected row must be streamed exactly once. */
    private static void assertSame(List<String> streamed, Map<String, double[]> expected) {
        Map<String, double[]> left = new HashMap<>(expected);
        for (String json : streamed) {
            Forecast forecast = OutputParser.forecast(json.getBytes(UTF_8));
            for (int step = 0; step < forecast.quantiles()[0].length; step++) {
                int ahead = step;
                Instant time = forecast.origin().plusMillis(forecast.intervalMs() * step);
                double[] row = left.remove(
                        "" + forecast.origin() + time + forecast.subject().series());
                assertThat(row)
                        .as("a repeated or unexpected forecast at %s", forecast.origin())
                        .isNotNull();
                assertThat(Arrays.stream(forecast.quantiles())
                                .mapToDouble(level -> level[ahead])
                                .toArray())
                        .containsExactly(row, within(1e-3 * (row[8] - row[0])));
            }
        }
        assertThat(expected).isNotEmpty();
        assertThat(left.keySet()).isEmpty();
    }
}
