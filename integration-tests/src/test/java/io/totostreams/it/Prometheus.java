package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.stream.Stream;

/** Debian's Prometheus, on loopback. It takes remote writes too. */
final class Prometheus implements AutoCloseable {
    private static final Path PROGRAM = Path.of("/usr/bin/prometheus");

    final String url;
    private final Process process;

    /** Keeps its data in {@code tsdb} in the folder. Returns once it is ready. */
    Prometheus(Path folder, int port, String config) throws IOException {
        url = "http://127.0.0.1:" + port;
        Files.writeString(folder.resolve("prometheus.yml"), config);
        process = new ProcessBuilder(
                        PROGRAM.toString(),
                        "--config.file=prometheus.yml",
                        "--storage.tsdb.path=tsdb",
                        "--storage.tsdb.retention.time=60d",
                        "--web.enable-remote-write-receiver",
                        // By default it waits five seconds before its first scrape.
                        "--scrape.discovery-reload-interval=100ms",
                        "--web.listen-address=127.0.0.1:" + port)
                .directory(folder.toFile())
                .redirectError(folder.resolve("prometheus.log").toFile())
                .start();
        await().atMost(Product.PATIENCE)
                .ignoreExceptions()
                .until(() -> Estate.get(url + "/-/ready").contains("Ready"));
    }

    static void assumeInstalled() {
        assumeTrue(Files.exists(PROGRAM), "Debian's prometheus is not installed");
    }

    /** Runs a command that must succeed, and returns what it printed. */
    static String promtool(Path folder, String... words) throws IOException {
        Process tool = new ProcessBuilder(Stream.concat(Stream.of("/usr/bin/promtool"), Stream.of(words))
                        .toList())
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        String printed = new String(tool.getInputStream().readAllBytes(), UTF_8);
        assertThat(tool.onExit().join().exitValue()).as(printed).isZero();
        return printed;
    }

    JsonNode query(String expression, Instant time) throws IOException {
        return new ObjectMapper()
                .readTree(Estate.get(
                        url + "/api/v1/query?time=" + time + "&query=" + URLEncoder.encode(expression, UTF_8)))
                .at("/data/result");
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
