package io.totostreams.benchmarks.internal.faults;

import io.totostreams.cli.internal.bench.JavaProcess;
import io.totostreams.cli.internal.bench.ServiceProcess;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A broker and two instances of the service, each in a process that can be hurt. Their logs are kept in the folder. */
final class SoakCluster implements AutoCloseable {
    static final int INSTANCES = 2;

    private final Path folder;
    private final List<String> settings;
    private final int port = EmbeddedBroker.freePort(0).orElseThrow();
    private final Map<Integer, ServiceProcess> instances = new HashMap<>();
    private JavaProcess broker;

    SoakCluster(Path folder, List<String> settings) throws IOException {
        this.folder = folder;
        this.settings = settings;
        this.broker = newBroker();
    }

    String address() {
        return "127.0.0.1:" + port;
    }

    JavaProcess broker() {
        return broker;
    }

    void startBroker() throws IOException {
        broker = newBroker();
    }

    JavaProcess instance(int number) {
        return Objects.requireNonNull(instances.get(number)).process();
    }

    void start(int number) throws IOException {
        List<String> own = new ArrayList<>(settings);
        own.addAll(List.of("kafka.bootstrap.servers=" + address(), "kafka.state.dir=" + state(number)));
        instances.put(number, ServiceProcess.service(own, log("instance-" + number)));
    }

    /** Throws if one has ended. */
    boolean allHave(String field, String value) {
        return instances.values().stream()
                .allMatch(instance -> instance.status().path(field).asText().equals(value));
    }

    /** The sum over the instances, since each started. */
    long total(String field) {
        return instances.values().stream()
                .mapToLong(instance -> instance.status().path(field).asLong())
                .sum();
    }

    Path state(int number) {
        return folder.resolve("state-" + number);
    }

    @Override
    public void close() {
        instances.values().forEach(instance -> instance.process().kill());
        broker.kill();
    }

    private JavaProcess newBroker() throws IOException {
        return new JavaProcess(
                List.of(
                        JavaProcess.PRODUCT,
                        "broker",
                        "--port",
                        Integer.toString(port),
                        "--dir",
                        folder.resolve("broker").toString()),
                log("broker"));
    }

    private ProcessBuilder.Redirect log(String name) {
        return ProcessBuilder.Redirect.appendTo(folder.resolve(name + ".log").toFile());
    }
}
