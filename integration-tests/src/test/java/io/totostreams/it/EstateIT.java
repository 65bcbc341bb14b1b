package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.TotoTopology;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The product among the other things that a Kafka estate has: a registry, SASL, kcat and people's own applications. */
@Order(7)
class EstateIT {
    private static final Instant START = Instant.parse("2024-01-01T00:00:00Z");
    private static final String SETTINGS = "input: {topics: [NAME.metrics]}\njobs: [{interval: 1m, context: 128}]\n";
    private static final String LATER_SCHEMA = """
{"type": "record", "name": "Later", "fields": [{"name": "unit", "type": "string"},
{"name": "metric", "type": "string"}, {"name": "timestamp", "type": "long"}, {"name": "value", "type": "double"}]}""";

    @TempDir
    static Path folder;

    private static Estate estate;
    private static List<Forecast> undisturbed;

    /** The run to compare with is inside an application of our own. */
    @BeforeAll
    static void runAsALibrary() throws IOException {
        estate = new Estate(folder);
        Product.output(folder, "replay " + csv(300) + estate.config("own", SETTINGS));
        List<String> seen = new CopyOnWriteArrayList<>();
        try (TotoTopology toto = TotoTopology.open(Files.readString(folder.resolve("own.yaml"))
                .replace("own-state", folder.resolve("own-state").toString()))) {
            StreamsBuilder builder = new StreamsBuilder();
            toto.addTo(builder).foreach((series, json) -> seen.add(json));
            try (KafkaStreams streams = new KafkaStreams(builder.build(), toto.properties())) {
                streams.start();
                estate.awaitRecords("own.history", 300);
            }
        }
        assertThat(seen).isEqualTo(estate.committed("own.forecasts"));
        undisturbed = estate.forecasts("own");
    }

    @AfterAll
    static void disconnect() {
        estate.close();
    }

    @Test
    void avroWaitsOutARegistryOutageThatOutlastsTheTransaction() throws Exception {
        try (GuardedRegistry registry = new GuardedRegistry(folder)) {
            String config = estate.config("avro", SETTINGS)
                    + " --set output.format=avro --set input.format=avro --set kafka.transaction.timeout.ms=3000 --set schemaRegistry.url="
                    + registry.url() + " --set schemaRegistry.userInfo=" + GuardedRegistry.USER_INFO;
            try (Product service = new Product(folder, "run" + config);
                    Producer<byte[], byte[]> producer = estate.cluster.producer()) {
                Product.output(folder, "replay " + csv(100) + config);
                estate.awaitRecords("avro.history", 100);
                int later = registry.register("later", Map.of("schema", LATER_SCHEMA));
                int known = registry.register(
                        "avro.metrics-value",
                        Map.of("schema", RecordType.POINT.schema().toString()));

                registry.down = true;
                // The known schema comes first, so that a transaction is open when the wait begins.
                for (int step = 100; step < 300; step++) {
                    producer.send(new ProducerRecord<>(
                            "avro.metrics",
                            0,
                            null,
                            step < 150
                                    ? avro(known, RecordType.POINT.schema(), step)
                                    : avro(later, new Schema.Parser().parse(LATER_SCHEMA), step)));
                }
                producer.send(new ProducerRecord<>("avro.metrics", 0, null, new byte[] {0, 0, 0, 99, 99}));
                producer.send(new ProducerRecord<>(
                        "avro.metrics", 0, null, "\1 is not a GUID, but might be".getBytes(UTF_8)));
                service.awaitText("(will wait) for the schema registry");
                // The transaction expires after three seconds, and the broker looks for such every second.
                await().during(Duration.ofSeconds(6))
                        .atMost(Product.PATIENCE)
                        .until(() -> estate.committed("avro.rejected").isEmpty());
                registry.down = false;

                estate.awaitRecords("avro.history", 300);
                estate.awaitRecords("avro.rejected", 2);
                assertThat(Estate.get(service.awaitText("the page is at (\\S+)\n") + "api/series"))
                        .contains("\"m\"");
                assertThat(service.stop()).isZero();
                assertThat(service.err()).doesNotContain("registry-secret");
            }
            assertThat(estate.committed("avro.forecasts")).allMatch(value -> value.startsWith("\0"));
            Estate.assertSame(parse(Product.output(folder, "tail avro.forecasts --once" + config)), undisturbed);
            assertThat(Product.output(folder, "tail avro.rejected --once" + config))
                    .satisfiesExactly(
                            line -> assertThat(line).contains("has no schemas/ids/25443"),
                            line -> assertThat(line).contains("has no schemas/guids/"));
            assertThat(registry.subjects()).contains("avro.forecasts-value", "avro.history-value", "avro.alerts-value");
        }
    }

    @Test
    void saslNeedsOnlySettingsAndItsPasswordShowsNowhere() throws IOException {
        String login =
                "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"toto\" password=\"%s\"";
        Map<String, String> secured = Map.of(
                "listener.security.protocol.map",
                "PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
                "inter.broker.listener.name",
                "PLAINTEXT",
                "sasl.enabled.mechanisms",
                "PLAIN",
                "sasl.mechanism.inter.broker.protocol",
                "PLAIN",
                "listener.name.plaintext.plain.sasl.jaas.config",
                login.formatted("hunter2") + " user_toto=\"hunter2\";");
        try (EmbeddedBroker broker = new EmbeddedBroker(0, folder.resolve("sasl"), secured)) {
            String yaml =
                    "kafka: {bootstrap.servers: '%s', state.dir: sasl-state, security.protocol: SASL_PLAINTEXT, sasl.mechanism: PLAIN, sasl.jaas.config: '%s'}\nhttp: {port: 0}\n"
                            + SETTINGS;
            Files.writeString(
                    folder.resolve("sasl.yaml"), yaml.formatted(broker.address(), login.formatted("hunter2") + ";"));
            Product.output(folder, "replay " + csv(300) + " --config sasl.yaml");
            try (Product service = new Product(folder, "run --config sasl.yaml")) {
                String page = service.awaitText("the page is at (\\S+)\n");
                await().atMost(Product.PATIENCE)
                        .until(() -> Estate.get(page + "metrics").contains("toto_steps_total 300"));
                assertThat(Estate.get(page + "api/status") + Estate.get(page + "metrics") + Estate.get(page))
                        .doesNotContain("hunter2");
                assertThat(service.stop()).isZero();
                assertThat(service.err() + service.out()).doesNotContain("hunter2");
            }
            Estate.assertSame(
                    parse(Product.output(folder, "tail toto.forecasts --once --config sasl.yaml")), undisturbed);
            // Kafka's own message for the second quotes the words that it could not parse.
            for (String wrong : List.of(
                    login.formatted("hunter3") + ";", login.formatted("x").replace("\"x\"", "my hunter3") + ";")) {
                Files.writeString(folder.resolve("wrong.yaml"), yaml.formatted(broker.address(), wrong));
                try (Product refused = new Product(folder, "run --config wrong.yaml")) {
                    assertThat(refused.exitCode()).isEqualTo(2);
                    assertThat(refused.err())
                            .containsAnyOf("Authentication failed", "sasl.jaas.config")
                            .doesNotContain("hunter3");
                }
            }
        }
    }

    @Test
    void kcatProducesAndConsumes() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/kcat")), "kcat is not installed");
        try (LocalService service = new LocalService(folder, estate.config("kcat", SETTINGS))) {
            Path lines = Files.write(
                    folder.resolve("lines"),
                    IntStream.range(0, 300)
                            .mapToObj(step ->
                                    "m value=" + value(step) + " " + time(step).toEpochMilli())
                            .toList());
            kcat("-P", "-t", "kcat.metrics", "-l", lines.toString());
            estate.awaitRecords("kcat.history", 300);
            assertThat(service.get("api/status")).contains("\"rejected\":0");
            Estate.assertSame(parse(kcat("-C", "-t", "kcat.forecasts", "-e", "-q")), undisturbed);
        }
    }

    private static List<String> kcat(String... words) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(Stream.concat(Stream.of("kcat", "-b", estate.address), Stream.of(words))
                        .toList())
                .redirectErrorStream(true)
                .start();
        List<String> output = process.inputReader().lines().toList();
        assertThat(process.waitFor()).as("%s", output).isZero();
        return output;
    }

    private static byte[] avro(int id, Schema schema, int step) throws IOException {
        Map<String, Object> fields = Map.of(
                "unit",
                "ms",
                "metric",
                "m",
                "tags",
                Map.of(),
                "timestamp",
                time(step).toEpochMilli(),
                "value",
                value(step));
        GenericRecord record = new GenericData.Record(schema);
        schema.getFields().forEach(field -> record.put(field.name(), fields.get(field.name())));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write(ByteBuffer.allocate(5).putInt(1, id).array());
        new GenericDatumWriter<>(schema).write(record, EncoderFactory.get().directBinaryEncoder(bytes, null));
        return bytes.toByteArray();
    }

    private static List<Forecast> parse(List<String> lines) {
        return lines.stream()
                .map(line -> OutputParser.forecast(line.getBytes(UTF_8)))
                .toList();
    }

    private static String csv(int steps) throws IOException {
        Files.write(
                folder.resolve(steps + ".csv"),
                Stream.concat(
                                Stream.of("time,m"),
                                IntStream.range(0, steps).mapToObj(step -> time(step) + "," + value(step)))
                        .toList());
        return steps + ".csv";
    }

    private static Instant time(int step) {
        return START.plusSeconds(60L * step);
    }

    private static double value(int step) {
        return 50 + 20 * Math.sin(step / 6.0) + step * 7919 % 13;
    }
}
