package io.totostreams.cli.internal.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** {@code run} in a process of its own, with this one's JVM options, so that its memory can be measured. */
public final class ServiceProcess implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final JavaProcess process;
    private final URI status;

    private ServiceProcess(List<String> words, int port, ProcessBuilder.Redirect log) throws IOException {
        process = new JavaProcess(words, log);
        status = URI.create("http://127.0.0.1:" + port + "/api/status");
    }

    public static ServiceProcess service(List<String> settings, ProcessBuilder.Redirect log) throws IOException {
        return run(List.of(), settings, log);
    }

    /** With a broker of its own. Its log is beside the folder. */
    public static ServiceProcess standalone(Path folder, List<String> settings) throws IOException {
        return run(
                List.of("--standalone", folder.toString()),
                settings,
                ProcessBuilder.Redirect.appendTo(Path.of(folder + ".log").toFile()));
    }

    private static ServiceProcess run(List<String> options, List<String> settings, ProcessBuilder.Redirect log)
            throws IOException {
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        List<String> words = new ArrayList<>(List.of(JavaProcess.PRODUCT, "run", "--set", "http.port=" + port));
        words.addAll(options);
        settings.forEach(setting -> words.addAll(List.of("--set", setting)));
        return new ServiceProcess(words, port, log);
    }

    /** It has no status and no metrics. */
    static ServiceProcess baseline(List<String> settings) throws IOException {
        return new ServiceProcess(
                Stream.concat(Stream.of(Baseline.class.getName()), settings.stream())
                        .toList(),
                0,
                ProcessBuilder.Redirect.INHERIT);
    }

    public JavaProcess process() {
        return process;
    }

    public URI page() {
        return status.resolve("/");
    }

    /** Missing until the service answers. */
    public JsonNode status() {
        process.requireAlive();
        try (var in = status.toURL().openStream()) {
            return JSON.readTree(in);
        } catch (IOException e) {
            return MissingNode.getInstance();
        }
    }

    double secondsToAnswer(String path) throws IOException {
        long started = System.nanoTime();
        try (var in = status.resolve(path).toURL().openStream()) {
            in.readAllBytes();
        }
        return (System.nanoTime() - started) / 1e9;
    }

    /** The sum over a metric's labels. */
    public double metric(String name) throws IOException {
        try (var in = status.resolve("/metrics").toURL().openStream()) {
            return new String(in.readAllBytes(), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith(name + " ") || line.startsWith(name + "{"))
                    .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                    .sum();
        }
    }

    /** After a full collection, by the JDK's own tool. */
    public long liveHeapBytes() throws IOException {
        Process jcmd = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(process.pid()),
                        "GC.class_histogram")
                .start();
        try (BufferedReader lines = jcmd.inputReader(UTF_8)) {
            return lines.lines()
                    .filter(line -> line.startsWith("Total"))
                    .mapToLong(line -> Long.parseLong(line.substring(line.lastIndexOf(' ') + 1)))
                    .sum();
        }
    }

    @Override
    public void close() {
        process.close();
    }
}
