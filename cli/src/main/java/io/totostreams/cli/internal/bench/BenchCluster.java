package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.io.Folders;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.Consumer;

/** A real broker in this process, with a producer of points, for a service in another. */
public final class BenchCluster implements AutoCloseable {
    private final TempFolder folder = TempFolder.create();
    private final EmbeddedBroker broker = new EmbeddedBroker(0, folder.path());
    private final Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", broker.address()));
    private final PointProducer producer = new PointProducer(cluster, "metrics");

    private final Consumer<byte[], byte[]> consumer = cluster.consumer();

    public PointProducer producer() {
        return producer;
    }

    /** Returns once it has its partitions. */
    public ServiceProcess startService(List<String> settings) throws IOException {
        ServiceProcess service = ServiceProcess.service(here(settings), ProcessBuilder.Redirect.INHERIT);
        try {
            while (!service.status().path("state").asText().equals("RUNNING")) {
                Interrupts.sleep(Duration.ofMillis(50));
            }
            return service;
        } catch (RuntimeException e) {
            service.close();
            throw e;
        }
    }

    ServiceProcess startBaseline(List<String> settings) throws IOException {
        cluster.topics().createIfMissing("metrics", 4, Map.of());
        return ServiceProcess.baseline(here(settings));
    }

    public String address() {
        return broker.address();
    }

    public Cluster cluster() {
        return cluster;
    }

    /** A little too high, since each commit takes an offset too. */
    long stepsCommitted() {
        return consumer.endOffsets(cluster.topics().partitions("toto.history")).values().stream()
                .mapToLong(Long::longValue)
                .sum();
    }

    long stateBytes() {
        return bytesIn(state().toFile());
    }

    void deleteState() {
        Folders.delete(state());
    }

    /** Unlike {@code Files.walk}, it does not mind that RocksDB deletes files meanwhile. */
    private static long bytesIn(File file) {
        File[] inside = file.listFiles();
        return inside == null
                ? file.length()
                : Arrays.stream(inside).mapToLong(BenchCluster::bytesIn).sum();
    }

    private Path state() {
        return folder.path().resolve("state");
    }

    private List<String> here(List<String> settings) {
        return Stream.concat(
                        settings.stream(),
                        Stream.of("kafka.bootstrap.servers=" + broker.address(), "kafka.state.dir=" + state()))
                .toList();
    }

    @Override
    public void close() {
        producer.close();
        consumer.close();
        cluster.close();
        broker.close();
        folder.close();
    }
}
