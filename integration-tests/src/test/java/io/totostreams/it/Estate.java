package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.model.PortBinding;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.ContainerFetchException;
import org.testcontainers.kafka.KafkaContainer;

/** A real broker, which the tests of one JVM share under names of their own. */
final class Estate implements AutoCloseable {
    /** So that a test need not wait ten seconds for a transaction to be found expired. */
    private static final String ABORT_CHECK = "transaction.abort.timed.out.transaction.cleanup.interval.ms";

    private static String sharedAddress;

    final String address;
    final Cluster cluster;

    private final Path folder;

    Estate(Path folder) {
        this(folder, sharedBroker());
    }

    /** Around a broker that the test starts and stops itself. */
    Estate(Path folder, String address) {
        this.folder = folder;
        this.address = address;

        this.cluster = Cluster.connect(Map.of("bootstrap.servers", address));
    }

    /** In a container where there is Docker, and otherwise our own, in this process. It lasts as long as the JVM. */
    private static synchronized String sharedBroker() {
        if (sharedAddress == null) {
            sharedAddress = startContainer()
                    .map(container -> {
                        Runtime.getRuntime().addShutdownHook(new Thread(container::stop));
                        return container.getBootstrapServers();
                    })
                    .orElseGet(Estate::startEmbedded);
        }
        return sharedAddress;
    }

    private static String startEmbedded() {
        TempFolder logs = TempFolder.create();
        EmbeddedBroker broker = new EmbeddedBroker(0, logs.path(), Map.of(ABORT_CHECK, "1000"));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            broker.close();
            logs.close();
        }));
        return broker.address();
    }

    private static Optional<KafkaContainer> startContainer() {
        if (!Files.exists(Path.of("/var/run/docker.sock"))
                || !DockerClientFactory.instance().isDockerAvailable()) {
            return Optional.empty();
        }
        KafkaContainer container = new KafkaContainer("apache/kafka:4.1.0")
                .withEnv("KAFKA_" + ABORT_CHECK.toUpperCase(Locale.ROOT).replace('.', '_'), "1000")
                .withCreateContainerCmdModifier(
                        create -> create.getHostConfig().withPortBindings(PortBinding.parse("127.0.0.1::9092")));
        try {
            container.start();
            return Optional.of(container);
        } catch (ContainerFetchException e) {
            System.err.println("using the embedded broker, since Docker cannot get Kafka's image: " + e.getMessage());
            return Optional.empty();
        }
    }

    /** Writes settings, in which NAME stands for the name, and returns the option that reads them. */
    String config(String name, String more) throws IOException {
        Files.writeString(folder.resolve(name + ".yaml"), ("""
                kafka: {bootstrap.servers: "%s", application.id: NAME, state.dir: NAME-state}
                output: {prefix: NAME.}
                http: {port: 0}
                partitions: 2
                inferenceThreads: 1
                """.formatted(address) + more).replace("NAME", name));
        return " --config " + name + ".yaml";
    }

    List<String> committed(String topic) {
        List<String> values = new ArrayList<>();
        TopicReader.readAll(
                cluster,
                cluster.topics().partitions(topic),
                record -> values.add(new String(record.value(), StandardCharsets.UTF_8)));
        return values;
    }

    List<Forecast> forecasts(String name) {
        return committed(name + ".forecasts").stream()
                .map(json -> OutputParser.forecast(json.getBytes(StandardCharsets.UTF_8)))
                .toList();
    }

    /** Each forecast of the one run must be in the other exactly once, to a thousandth of its spread. */
    static void assertSame(List<Forecast> actual, List<Forecast> expected) {
        Function<Forecast, String> key =
                forecast -> forecast.subject().series() + forecast.origin() + forecast.contextStart();
        assertThat(expected).isNotEmpty();
        assertThat(actual.stream().map(key).sorted().toList())
                .isEqualTo(expected.stream().map(key).sorted().toList());
        Map<String, double[][]> byKey = expected.stream().collect(Collectors.toMap(key, Forecast::quantiles));
        for (Forecast forecast : actual) {
            double[][] deciles = byKey.get(key.apply(forecast));
            for (int level = 0; level < deciles.length; level++) {
                assertThat(forecast.quantiles()[level])
                        .containsExactly(deciles[level], within(1e-3 * (deciles[8][0] - deciles[0][0])));
            }
        }
    }

    void awaitRecords(String topic, int count) {
        await().atMost(Product.PATIENCE)
                .pollInterval(Duration.ofMillis(500))
                .until(() -> committed(topic).size() >= count);
    }

    void send(String topic, String key, byte[] value) {
        try (Producer<byte[], byte[]> producer = cluster.producer()) {
            producer.send(new ProducerRecord<>(topic, 0, key.getBytes(StandardCharsets.UTF_8), value));
        }
    }

    static String get(String url) throws IOException {
        try (InputStream in = URI.create(url).toURL().openStream()) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    /** Each header is a line, such as {@code Accept: text/plain}. */
    static HttpResponse<String> post(String url, byte[] body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url))
                .version(HttpClient.Version.HTTP_1_1)
                .POST(HttpRequest.BodyPublishers.ofByteArray(body));
        Stream.of(headers).map(line -> line.split(": ", 2)).forEach(header -> request.header(header[0], header[1]));
        return HttpClient.newHttpClient()
                .sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .join();
    }

    @Override
    public void close() {
        cluster.close();
    }
}
