package io.totostreams.testbed.internal.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.totostreams.model.internal.io.Interrupts;
import io.totostreams.testbed.internal.broker.EmbeddedBroker;
import java.io.BufferedReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** {@code run} in a process of its own, with this one's JVM options, so that its memory can be measured. */
final class ServiceProcess implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Process process;
    private final URI status;

    private ServiceProcess(List<String> words, int port) throws IOException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        command.addAll(List.of("-cp", System.getProperty("java.class.path")));
        command.addAll(words);
        process = new ProcessBuilder(command).inheritIO().start();
        status = URI.create("http://127.0.0.1:" + port + "/api/status");
    }

    static ServiceProcess service(List<String> settings) throws IOException {
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        List<String> words = new ArrayList<>(List.of("io.totostreams.cli.Main", "run", "--set", "http.port=" + port));
        settings.forEach(setting -> words.addAll(List.of("--set", setting)));
        return new ServiceProcess(words, port);
    }

    /** It has no status and no metrics. */
    static ServiceProcess baseline(List<String> settings) throws IOException {
        return new ServiceProcess(
                Stream.concat(Stream.of(Baseline.class.getName()), settings.stream())
                        .toList(),
                0);
    }

    long pid() {
        return process.pid();
    }

    /** On all its threads. NaN where the system does not tell. */
    double processorSeconds() {
        return process.info()
                .totalCpuDuration()
                .map(time -> time.toNanos() / 1e9)
                .orElse(Double.NaN);
    }

    void requireAlive() {
        Interrupts.check();
        if (!process.isAlive()) {
            throw new IllegalStateException("the service ended with exit code " + process.exitValue());
        }
    }

    /** Missing until the service answers. */
    JsonNode status() {
        requireAlive();
        try (var in = status.toURL().openStream()) {
            return JSON.readTree(in);
        } catch (IOException e) {
            return MissingNode.getInstance();
        }
    }

    /** The sum over a metric's labels. */
    double metric(String name) throws IOException {
        try (var in = status.resolve("/metrics").toURL().openStream()) {
            return new String(in.readAllBytes(), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith(name + " ") || line.startsWith(name + "{"))
                    .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                    .sum();
        }
    }

    /** After a full collection, by the JDK's own tool. */
    long liveHeapBytes() throws IOException {
        Process jcmd = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(pid()),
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
        process.destroy();
        process.onExit().join();
    }
}
