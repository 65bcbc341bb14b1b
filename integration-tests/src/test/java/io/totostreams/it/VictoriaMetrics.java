package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Debian's VictoriaMetrics or its vmagent, on loopback. */
final class VictoriaMetrics implements AutoCloseable {
    private static final String SERVER = "/usr/bin/victoria-metrics";
    private static final String AGENT = "/usr/bin/vmagent";

    final String url;
    private final Process process;

    private VictoriaMetrics(Path folder, int port, String... command) throws IOException {
        url = "http://127.0.0.1:" + port;
        process = new ProcessBuilder(Stream.concat(Stream.of(command), Stream.of("-httpListenAddr=127.0.0.1:" + port))
                        .toList())
                .directory(folder.toFile())
                .redirectError(folder.resolve("victoria-" + port + ".log").toFile())
                .start();
    }

    /** Returns once it answers with all the lines of OpenMetrics. */
    static VictoriaMetrics server(Path folder, int port, List<String> lines, String flag) throws IOException {
        VictoriaMetrics server =
                new VictoriaMetrics(folder, port, SERVER, "-storageDataPath=victoria", "-retentionPeriod=60d", flag);
        try {
            server.load(lines);
            return server;
        } catch (RuntimeException | AssertionError e) {
            server.close();
            throw e;
        }
    }

    /** It scrapes as the config says, and sends all by remote write. */
    static VictoriaMetrics agent(Path folder, int port, String target, String token, String config) throws IOException {
        Files.writeString(folder.resolve("vmagent.yml"), config);
        return new VictoriaMetrics(
                folder,
                port,
                AGENT,
                "-promscrape.config=vmagent.yml",
                "-remoteWrite.url=" + target,
                "-remoteWrite.bearerToken=" + token);
    }

    static void assumeInstalled() {
        assumeTrue(Files.exists(Path.of(SERVER)), "Debian's victoria-metrics is not installed");
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private void load(List<String> lines) {
        await().atMost(Product.PATIENCE)
                .ignoreExceptions()
                .until(() -> Estate.get(url + "/health").contains("OK"));
        // Its threads may each register a new series, which then counts twice against -search.maxSeries.
        Collection<String> firsts = lines.stream()
                .collect(Collectors.toMap(line -> line.split(" ", 2)[0], line -> line, (first, later) -> first))
                .values();
        post(firsts);
        post(lines.stream().filter(line -> !firsts.contains(line)).toList());
        await().atMost(Product.PATIENCE).until(() -> {
            Estate.get(url + "/internal/force_flush");
            return Estate.get(
                            url + "/api/v1/query?nocache=1&query=sum(count_over_time(%7B__name__!=%22%22%7D%5B60d%5D))")
                    .contains("\"" + lines.size() + "\"");
        });
    }

    private void post(Collection<String> lines) {
        byte[] body = String.join("\n", lines).getBytes(UTF_8);
        assertThat(Estate.post(url + "/api/v1/import/prometheus", body).statusCode())
                .isEqualTo(204);
    }
}
