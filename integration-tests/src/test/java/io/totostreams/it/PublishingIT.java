package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.schemas.internal.records.RecordFields;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.models.ModelTopic;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** Training, publishing, swapping and rolling back through a real broker. */
@Order(5)
class PublishingIT extends WithBroker {
    private static final Instant START = Instant.parse("2020-01-01T00:00:00Z");
    private static final int HOSTS = 6;
    private static final int FIRST_STEPS = 800;
    private static final String SETTINGS = """
            input: {topics: [NAME.metrics]}
            jobs: [{name: web, interval: 1m, context: 256, horizon: 32, refresh: 32}]
            """;

    private final AtomicInteger stepsSent = new AtomicInteger();
    private final AtomicBoolean loading = new AtomicBoolean(true);

    @Test
    void aModelIsTrainedPublishedSwappedInUnderLoadAndRolledBack() throws IOException {
        String config = estate.config("swap", SETTINGS);
        String tuned;
        try (LocalService first = new LocalService(folder, config)) {
            CompletableFuture<Void> load = CompletableFuture.runAsync(this::sendLoad);
            try {
                await().atMost(Product.PATIENCE)
                        .until(() -> estate.committed("swap.history").size() > HOSTS * FIRST_STEPS);
                try (Product trainer = new Product(folder, "train --follow --steps 25 --threads 1" + config)) {
                    tuned = trainer.awaitText("job web: published (\\S+)\n");
                    assertThat(trainer.stop()).isZero();
                }
                awaitEverySeriesOn(tuned);
                try (LocalService second = new LocalService(folder, config + " --set kafka.state.dir=second")) {
                    assertThat(second.get("api/status")).contains("\"model\":\"" + tuned);
                    assertThat(Product.output(folder, "models" + config).get(1))
                            .startsWith(tuned)
                            .contains("web", "current");
                    Product.output(folder, "rollback --job web" + config);
                    second.awaitText("api/status", "\"web\":\"starter@");
                    awaitEverySeriesOn("starter@");
                }
            } finally {
                loading.set(false);
                load.join();
            }
            await().atMost(Product.PATIENCE)
                    .until(() -> estate.committed("swap.history").size() >= HOSTS * stepsSent.get());
            assertThat(first.get("metrics")).contains("toto_model_swaps_total 2.0");
        }
        assertThat(bySeries("swap")).hasSize(HOSTS).allSatisfy((series, forecasts) -> assertUnbroken(forecasts, tuned));
    }

    @Test
    void anEnsembleIsPublishedWholeAndOutlivesAMember() throws IOException {
        String config = estate.config("pool", SETTINGS);
        for (String part : List.of("calm", "loud")) {
            int from = part.equals("calm") ? 0 : 600;
            // The fragile member gives NaN for a level above 1,000.
            Files.write(
                    folder.resolve(part + ".csv"),
                    Stream.concat(
                                    Stream.of("time,m"),
                                    IntStream.range(from, from + 600)
                                            .mapToObj(step -> START.plusSeconds(60L * step) + ","
                                                    + (step % 17 + (step >= 900 ? 2000 : 0))))
                            .toList());
        }
        Path member =
                Path.of("../ensembles/src/test/resources/ensemble/fragile.onnx").toAbsolutePath();
        Product.output(
                folder, "gate train calm.csv --horizon 32 --windows 50 --out mix --members starter,recent," + member);
        try (LocalService service = new LocalService(folder, config)) {
            Product.output(folder, "replay calm.csv" + config);
            estate.awaitRecords("pool.history", 600);
            Product.output(folder, "publish mix" + config);
            Files.move(folder.resolve("mix"), folder.resolve("gone"));
            service.awaitText("api/status", "\"web\":\"mix@");
            Product.output(folder, "replay loud.csv" + config);
            estate.awaitRecords("pool.history", 1200);
            assertThat(service.get("metrics"))
                    .containsPattern("toto_members_failed_total\\{member=\"fragile.onnx\"} [1-9]");
        }
        List<Forecast> forecasts = estate.forecasts("pool");
        assertThat(forecasts.stream().map(forecast -> forecast.weights().size()).distinct())
                .containsExactly(0, 3, 2);
        assertThat(forecasts).hasSizeGreaterThanOrEqualTo((1200 - 64) / 32);
        for (int i = 1; i < forecasts.size(); i++) {
            assertThat(forecasts.get(i).origin())
                    .isEqualTo(forecasts.get(i - 1).origin().plusSeconds(32 * 60));
        }
    }

    @Test
    void damagedAndHalfPublishedModelsLeaveTheOldOneServing() throws IOException {
        String config = estate.config("bad", SETTINGS);
        Path fixture =
                Path.of("../forecaster/src/test/resources/toto2/interleaved").toAbsolutePath();
        Product.output(folder, "publish " + fixture + config);
        ModelTopic topic = new ModelTopic(estate.cluster, "bad.models");
        PublishedModel good = topic.read().candidates("web").get(0);
        PublishedModel corrupt =
                new PublishedModel("corrupt", "0".repeat(64), START, good.upload(), null, good.files());
        PublishedModel partial = new PublishedModel("partial", "1".repeat(64), START, "killed", null, good.files());
        // All that a publisher leaves if it is killed.
        estate.send("bad.models", "chunk/killed/0", new byte[] {1});
        estate.send("bad.models", "current/*", "not a list".getBytes(StandardCharsets.UTF_8));

        try (LocalService service = new LocalService(folder, config)) {
            assertThat(service.get("api/status")).contains("\"model\":\"" + good.id(), "\"refusedModels\":[]");

            estate.send(
                    "bad.models",
                    "current/*",
                    JsonRecords.write(new ModelList("*", List.of(corrupt, partial, good)), RecordFields::modelList));
            service.awaitLog("refused the model corrupt@00000000: its checksum is " + good.sha256());
            service.awaitLog("refused the model partial@11111111: chunk 1 of its 2 is missing");
            assertThat(service.get("api/status")).contains("\"model\":\"" + good.id(), "corrupt@00000000");

            Product.output(folder, "publish starter --by-reference --job web" + config);
            service.awaitText("api/status", "\"web\":\"starter@");
        }
    }

    /**
     * One forecast for each origin from the warm-up to the last step, by the starter, the tuned model, and the starter.
     */
    private void assertUnbroken(List<Forecast> forecasts, String tuned) {
        List<Long> origins = forecasts.stream()
                .map(forecast -> Duration.between(START, forecast.origin()).toMinutes())
                .toList();
        assertThat(origins.get(0)).isBetween(64L, 95L);
        assertThat(origins)
                .isEqualTo(
                        LongStream.iterate(origins.get(0), origin -> origin <= stepsSent.get(), origin -> origin + 32)
                                .boxed()
                                .toList());
        assertThat(forecasts.stream()
                        .map(forecast -> forecast.model().equals(tuned) ? "t" : "s")
                        .collect(Collectors.joining()))
                .matches("s+t+s+");
    }

    private void awaitEverySeriesOn(String model) {
        await().atMost(Product.PATIENCE)
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> bySeries("swap").values().stream()
                        .allMatch(forecasts ->
                                forecasts.get(forecasts.size() - 1).model().startsWith(model)));
    }

    private Map<String, List<Forecast>> bySeries(String name) {
        return estate.forecasts(name).stream()
                .collect(Collectors.groupingBy(forecast -> forecast.subject().series()));
    }

    /** A pattern of 37 steps, which the starter has to work out and a tuned model knows. */
    private void sendLoad() {
        double[] pattern = new Random(3).doubles(37).toArray();
        Random noise = new Random(4);
        try (PointProducer producer = new PointProducer(estate.cluster, "swap.metrics")) {
            while (loading.get()) {
                int step = stepsSent.getAndIncrement();
                for (int host = 0; host < HOSTS; host++) {
                    producer.send(
                            SeriesId.of("load", Map.of("host", "h" + host)),
                            START.plusSeconds(60L * step).toEpochMilli(),
                            100 * pattern[(step + host) % pattern.length] + noise.nextGaussian());
                }
                LockSupport.parkNanos(
                        step < FIRST_STEPS ? 0 : Duration.ofMillis(20).toNanos());
            }
        }
    }
}
