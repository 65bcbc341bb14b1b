package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** What used to stop the service at each start, against a real broker. */
@Execution(ExecutionMode.CONCURRENT)
@Order(4)
class CrashLoopsIT extends WithBroker {
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final String SETTINGS = """
            model: linear
            input: {topics: [NAME.metrics]}
            jobs: [{interval: 1s, context: 64, outlook: 1d}]
            """;

    @Test
    void eachOfOurTopicsIsMadeAgainAsItWas() throws Exception {
        String config = estate.config("ours", SETTINGS);
        try (LocalService service = new LocalService(folder, config);
                LiveFeed feed = new LiveFeed(estate, "ours.metrics", "load", SECOND);
                Admin admin = Admin.create(Map.of("bootstrap.servers", estate.address))) {
            LiveFeed.awaitSteps(estate, "ours", "load");
            // As a task leaves behind when it moves to another instance.
            Path left = Files.createDirectories(folder.resolve("ours-state/ours/1_7/rocksdb"));
            for (String names : List.of("ours\\.(?!metrics).*|ours-layout", "ours-.*-(changelog|repartition)")) {
                List<String> topics = admin.listTopics().names().get().stream()
                        .filter(name -> name.matches(names))
                        .toList();
                Map<String, String> before = shapes(admin, topics);
                assertThat(before).hasSizeGreaterThanOrEqualTo(4);

                admin.deleteTopics(topics).all().get();

                await().atMost(Product.PATIENCE)
                        .pollDelay(SECOND)
                        .ignoreExceptions()
                        .untilAsserted(() -> assertThat(shapes(admin, topics)).isEqualTo(before));
                LiveFeed.awaitSteps(estate, "ours", "load");
                service.awaitText("health/ready", "RUNNING");
            }
            await().atMost(Product.PATIENCE).until(() -> !Files.exists(left));
            LiveFeed.awaitSteps(estate, "ours", "load");
        }
        // As a broker with a larger num.partitions makes it, unasked.
        estate.cluster.topics().delete("ours.history");
        estate.cluster.topics().createIfMissing("ours.history", 9, Map.of());

        // A new folder shows that the new changelogs are whole.
        try (LocalService again = new LocalService(folder, config + " --set kafka.state.dir=ours-other");
                LiveFeed feed = new LiveFeed(estate, "ours.metrics", "load", SECOND)) {
            LiveFeed.awaitSteps(estate, "ours", "load");
            again.awaitText("api/series", "\"total\":" + LiveFeed.HOSTS);
        }
    }

    @Test
    void corruptStateIsRestoredAndRecordsThatRetentionTookAreCounted() throws Exception {
        String config = estate.config("rot", SETTINGS);
        try (LocalService service = new LocalService(folder, config);
                LiveFeed feed = new LiveFeed(estate, "rot.metrics", "load", SECOND)) {
            LiveFeed.awaitSteps(estate, "rot", "load");
        }
        try (Stream<Path> files = Files.walk(folder.resolve("rot-state"))) {
            List<Path> tables =
                    files.filter(file -> file.toString().endsWith(".sst")).toList();
            assertThat(tables).isNotEmpty();
            for (Path table : tables) {
                byte[] bytes = Files.readAllBytes(table);
                Arrays.fill(bytes, 8, 72, (byte) 0x55);
                Files.write(table, bytes);
            }
        }
        try (Producer<byte[], byte[]> producer = estate.cluster.producer();
                Admin admin = Admin.create(Map.of("bootstrap.servers", estate.address))) {
            RecordMetadata last = null;
            for (int i = 0; i < 100; i++) {
                last = producer.send(LiveFeed.point("rot.metrics", "unread", 0, System.currentTimeMillis()))
                        .get();
            }
            admin.deleteRecords(Map.of(
                            new TopicPartition(last.topic(), last.partition()),
                            RecordsToDelete.beforeOffset(last.offset() + 1)))
                    .all()
                    .get();
        }

        try (LocalService service = new LocalService(folder, config);
                LiveFeed feed = new LiveFeed(estate, "rot.metrics", "load", SECOND)) {
            LiveFeed.awaitSteps(estate, "rot", "load");
            service.awaitLog("the local state is corrupt");
            service.awaitLog("retention deleted up to 1\\d\\d records of rot.metrics");
            assertThat(service.get("metrics")).containsPattern("toto_records_lost_total 1\\d\\d");
        }
        // The steps that a series still needs go on counting down, so it has kept its history.
        assertThat(LiveFeed.steps(estate, "rot", "load").stream()
                        .filter(step -> step.subject().series().contains("0"))
                        .map(step -> -step.warmUpSteps())
                        .toList())
                .isSorted();
    }

    @Test
    void aSmallHeapRefusesWhatWouldFillItAndOldSeriesGoOn() throws IOException {
        String config = estate.config("small", SETTINGS);
        try (Product service = new Product(folder, "run" + config, "-Xmx256m")) {
            String page = service.awaitText("the page is at (\\S+)\n");
            try (LiveFeed feed = new LiveFeed(estate, "small.metrics", "load", SECOND);
                    Producer<byte[], byte[]> producer = estate.cluster.producer()) {
                LiveFeed.awaitSteps(estate, "small", "load");
                String line = IntStream.range(0, 4000)
                        .mapToObj(field -> "f" + field + "=1")
                        .collect(Collectors.joining(",", "wide,tag=" + "x".repeat(16_000) + " ", ""));
                estate.send("small.metrics", "wide", line.getBytes(UTF_8));
                // Names this long fill the heap with few series.
                for (int host = 0; host < 3000; host++) {
                    producer.send(
                            LiveFeed.point("small.metrics", "junk".repeat(2000), host, System.currentTimeMillis()));
                }
                service.awaitText("(the most that its heap allows)");
                LiveFeed.awaitSteps(estate, "small", "load");
                assertThat(Estate.get(page + "metrics"))
                        .containsPattern("toto_records_rejected_total\\{reason=\"too_large\"} 1");
            }
            assertThat(service.stop()).isZero();
        }
    }

    /** Each topic's partitions and cleanup policy. */
    private static Map<String, String> shapes(Admin admin, List<String> topics) throws Exception {
        Map<String, String> shapes = new TreeMap<>();
        for (TopicDescription topic :
                admin.describeTopics(topics).allTopicNames().get().values()) {
            ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic.name());
            Config config = admin.describeConfigs(List.of(resource)).all().get().get(resource);
            shapes.put(
                    topic.name(),
                    topic.partitions().size() + " "
                            + config.get("cleanup.policy").value() + " "
                            + config.get("retention.ms").value());
        }
        return shapes;
    }
}
