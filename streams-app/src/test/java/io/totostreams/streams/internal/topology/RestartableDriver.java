package io.totostreams.streams.internal.topology;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Function;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.test.TestRecord;

/** A topology in Kafka's test driver, whose stores outlive a restart. */
final class RestartableDriver implements AutoCloseable {
    private final Function<InstantSource, Topology> topology;
    private final Path folder;
    private final Map<String, List<TestRecord<String, byte[]>>> unread = new HashMap<>();
    private Instant now;
    private TopologyTestDriver driver;

    RestartableDriver(Function<InstantSource, Topology> topology, Path folder, Instant now) {
        this.now = now;
        this.topology = topology;
        this.folder = folder;
        start();
    }

    void send(String topic, String key, byte[] value) {
        driver.createInputTopic(topic, new StringSerializer(), new ByteArraySerializer())
                .pipeInput(key, value, now);
    }

    void advance(Duration time) {
        now = now.plus(time);
        driver.advanceWallClockTime(time);
    }

    /** The records since the last call. */
    List<TestRecord<String, byte[]>> take(String topic) {
        collect(topic);
        return unread.remove(topic);
    }

    void restart() {
        driver.producedTopicNames().stream()
                .filter(topic -> topic.startsWith("toto."))
                .forEach(this::collect);
        driver.close();
        start();
    }

    @Override
    public void close() {
        driver.close();
    }

    private void collect(String topic) {
        unread.computeIfAbsent(topic, name -> new ArrayList<>())
                .addAll(driver.createOutputTopic(topic, new StringDeserializer(), new ByteArrayDeserializer())
                        .readRecordsToList());
    }

    /** The driver deletes its state folder when it closes, but not what a link in there points to. */
    private void start() {
        try {
            for (String task : List.of("0_0")) {
                Path parent =
                        Files.createDirectories(folder.resolve("state/test").resolve(task));
                Files.createSymbolicLink(
                        parent.resolve("rocksdb"), Files.createDirectories(folder.resolve("kept-" + task)));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Properties properties = new Properties();
        properties.put("application.id", "test");
        properties.put("state.dir", folder.resolve("state").toString());
        driver = new TopologyTestDriver(topology.apply(() -> now), properties, now);
    }
}
