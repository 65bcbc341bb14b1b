package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One run suffers every failure in turn, and must commit what an undisturbed run does. */
@Order(2)
class ResilienceIT {
    private static final int HOSTS = 6;
    private static final int STEPS_PER_BURST = 120;
    private static final long START_SECONDS =
            Instant.parse("2024-01-01T00:00:00Z").getEpochSecond();
    private static final String SETTINGS = """
input: {topics: ["telegraf*"]}
jobs: [{groupBy: [host], interval: 1m, context: 256, counters: [net_bytes]}]
""";

    @TempDir
    Path folder;

    private final List<LocalService> served = new ArrayList<>();
    private final List<Product> started = new ArrayList<>();
    private final Random random = new Random(6);
    private Estate estate;
    private int steps;

    @AfterEach
    void killAll() {
        try {
            served.forEach(LocalService::close);
        } finally {
            started.forEach(Product::close);
        }
    }

    @Test
    void noForecastIsLostRepeatedOrDifferent() throws Exception {
        Product broker = start("broker --port 0 --dir broker");
        estate = new Estate(folder, broker.awaitText("listening on (\\S+)\n"));
        estate.cluster.topics().createIfMissing("telegraf", 2, Map.of());
        String options = estate.config("hurt", SETTINGS) + " --set kafka.acceptable.recovery.lag=1000000";

        burst("telegraf", 2);
        burst("telegraf", 2);
        Product first = start("run" + options);
        estate.awaitRecords("hurt.forecasts", 1);
        burst("telegraf", 2);
        first.close();
        assertThat(estate.committed("hurt.history")).as("killed with work left").hasSizeLessThan(expectedSteps());

        first = start("run" + options);
        awaitCaughtUp();
        assertThat(first.stop()).isZero();
        Files.move(folder.resolve("hurt-state"), folder.resolve("lost"));
        LocalService restored = serve(options);
        burst("telegraf", 2);
        awaitCaughtUp();

        joinAndLeave(options);

        burst("telegraf", 2);
        broker.close();
        broker = start("broker --dir broker --port " + estate.address.split(":")[1]);
        broker.awaitText("(listening) on");
        burst("telegraf", 2);
        awaitCaughtUp();

        try (Admin admin = Admin.create(Map.of("bootstrap.servers", estate.address))) {
            admin.createPartitions(Map.of("telegraf", NewPartitions.increaseTo(5)))
                    .all()
                    .get();
        }
        estate.cluster.topics().createIfMissing("telegraf-new", 1, Map.of());
        burst("telegraf", 5);
        burst("telegraf-new", 1);
        awaitCaughtUp();
        restored.close();

        LocalService calm = serve(estate.config("calm", SETTINGS));
        estate.awaitRecords("calm.history", expectedSteps());
        calm.close();
        Estate.assertSame(estate.forecasts("hurt"), estate.forecasts("calm"));
        assertSameSteps(history("hurt"), history("calm"));
        assertThat(estate.committed("hurt.rejected")).isEmpty();
        estate.close();
        assertThat(broker.stop()).isZero();
    }

    /** A verdict's figures follow from forecasts, and have their tolerance. */
    private static void assertSameSteps(List<String> actual, List<String> expected) {
        Pattern figure = Pattern.compile("\"(?:normalLow|normalHigh|score|usualLow|usualHigh)\":([^,}]+)");
        assertThat(actual).hasSameSizeAs(expected);
        for (int i = 0; i < actual.size(); i++) {
            Matcher got = figure.matcher(actual.get(i));
            Matcher wanted = figure.matcher(expected.get(i));
            assertThat(got.replaceAll("")).isEqualTo(wanted.replaceAll(""));
            for (got.reset(), wanted.reset(); got.find() && wanted.find(); ) {
                double value = Double.parseDouble(wanted.group(1));
                assertThat(Double.parseDouble(got.group(1))).isCloseTo(value, within(0.011 + 1e-3 * Math.abs(value)));
            }
        }
    }

    private List<String> history(String name) {
        return estate.committed(name + ".history").stream().sorted().toList();
    }

    private void joinAndLeave(String options) throws IOException {
        LocalService second = serve(options + " --set kafka.state.dir=second-state");
        second.awaitText("metrics", "\ntoto_series [1-9]");
        burst("telegraf", 2);
        second.awaitText("metrics", "\ntoto_steps_total [1-9]");
        burst("telegraf", 2);
        second.close();
        awaitCaughtUp();
    }

    /** A gauge and a counter for each host, unkeyed, and now and then sent twice. */
    private void burst(String topic, int partitions) {
        try (Producer<byte[], byte[]> producer = estate.cluster.producer()) {
            for (int end = steps + STEPS_PER_BURST; steps < end; steps++) {
                for (int host = 0; host < HOSTS; host++) {
                    String line = "net,host=h%d load=%s,bytes=%di %d"
                            .formatted(
                                    host,
                                    50 + 20 * Math.sin(steps / (5.0 + host)) + random.nextInt(9),
                                    steps % 170 * 6000 + random.nextInt(3000),
                                    START_SECONDS + 60L * steps);
                    for (int copy = random.nextInt(10) == 0 ? 2 : 1; copy > 0; copy--) {
                        producer.send(
                                new ProducerRecord<>(topic, random.nextInt(partitions), null, line.getBytes(UTF_8)));
                    }
                }
            }
        }
    }

    /** A counter's first reading has no rate. */
    private int expectedSteps() {
        return HOSTS * (2 * steps - 1);
    }

    private void awaitCaughtUp() {
        estate.awaitRecords("hurt.history", expectedSteps());
    }

    private LocalService serve(String options) throws IOException {
        served.add(new LocalService(folder, options));
        return served.get(served.size() - 1);
    }

    private Product start(String command) {
        started.add(new Product(folder, command));
        return started.get(started.size() - 1);
    }
}
