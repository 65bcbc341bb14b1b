package io.totostreams.it;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Debian's Alertmanager, on loopback. */
final class Alertmanager implements AutoCloseable {
    static final String NOBODY = "route: {receiver: nobody}\nreceivers: [{name: nobody}]\n";

    private static final Path PROGRAM = Path.of("/usr/bin/prometheus-alertmanager");

    private final Process process;
    private final int port;

    Alertmanager(Path folder, int port, String config) throws IOException {
        this.port = port;
        Files.writeString(folder.resolve("am.yml"), config);
        process = new ProcessBuilder(
                        PROGRAM.toString(),
                        "--config.file=am.yml",
                        "--storage.path=am",
                        "--web.listen-address=127.0.0.1:" + port,
                        "--cluster.listen-address=")
                .directory(folder.toFile())
                .redirectError(folder.resolve("am.log").toFile())
                .start();
    }

    static void assumeInstalled() {
        assumeTrue(Files.exists(PROGRAM), "Debian's prometheus-alertmanager is not installed");
    }

    List<JsonNode> active() throws IOException {
        return new ObjectMapper()
                .readTree(Estate.get("http://127.0.0.1:" + port + "/api/v2/alerts"))
                .valueStream()
                .toList();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
