package io.totostreams.streams.internal.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.streams.internal.avro.Transcoder;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Utils;

/** A Kafka cluster that has answered, and clients for it. Their failures become errors that name the cause. */
public final class Cluster implements AutoCloseable {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(15);
    private static final Duration QUICK_FETCH = Duration.ofMillis(100);

    private final Map<String, String> settings;
    private final Transcoder transcoder;
    private final Admin admin;
    private final InstantSource clock;
    private final Threads threads = new Threads();

    private Cluster(Map<String, String> settings, Transcoder transcoder, InstantSource clock) {
        this.clock = clock;
        this.transcoder = transcoder;
        this.settings = settings;
        this.admin = Failures.create(() -> Admin.create(config("admin.", Map.of())));
    }

    public static Cluster connect(Settings settings) {
        return connect(settings, InstantSource.system());
    }

    public static Cluster connect(Settings settings, InstantSource clock) {
        return connect(settings.kafka(), new Transcoder(settings.registry()), clock);
    }

    /** Takes the settings under {@code kafka}, and knows no registry. */
    public static Cluster connect(Map<String, String> settings) {
        return connect(settings, new Transcoder(), InstantSource.system());
    }

    private static Cluster connect(Map<String, String> settings, Transcoder transcoder, InstantSource clock) {
        Cluster cluster = new Cluster(settings, transcoder, clock);
        String servers = settings.get("bootstrap.servers");
        try {
            DescribeClusterOptions options = new DescribeClusterOptions().timeoutMs((int) CONNECT_TIMEOUT.toMillis());
            Failures.await(cluster.admin.describeCluster(options).nodes());
            return cluster;
        } catch (KafkaException e) {
            cluster.close();
            String cause = e instanceof TimeoutException
                    ? "no answer in " + CONNECT_TIMEOUT.toSeconds() + " s; check the address and the security settings"
                    : Failures.rootMessage(e);
            throw new BadInputException("cannot reach the Kafka broker at " + servers + ": " + cause, e);
        }
    }

    public Transcoder transcoder() {
        return transcoder;
    }

    /** The wall clock of whoever has connected. */
    public InstantSource clock() {
        return clock;
    }

    /** For the background work of whoever has connected. */
    public Threads threads() {
        return threads;
    }

    public Producer<byte[], byte[]> producer() {
        return producer(Map.of());
    }

    /** {@code overrides} outrank the user's settings. */
    public Producer<byte[], byte[]> producer(Map<String, String> overrides) {
        Map<String, Object> config = config("producer.", Map.of("compression.type", "lz4", "batch.size", "131072"));
        config.putAll(overrides);
        return Failures.create(() -> new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer()));
    }

    /** A consumer of committed records that belongs to no group. */
    public Consumer<byte[], byte[]> consumer() {
        return consumer(Map.of(), QUICK_FETCH);
    }

    /**
     * The same, for topics that seldom change. It asks less often, but any other question may wait this long behind a
     * fetch.
     */
    Consumer<byte[], byte[]> consumer(Duration fetchWait) {
        return consumer(Map.of(), fetchWait);
    }

    /** A consumer of committed records that commits only when it is told to. */
    public Consumer<byte[], byte[]> consumer(String group) {
        return consumer(Map.of("group.id", group, "session.timeout.ms", "10000"), QUICK_FETCH);
    }

    private Consumer<byte[], byte[]> consumer(Map<String, String> membership, Duration fetchWait) {
        Map<String, Object> config = config("consumer.", Map.of("auto.offset.reset", "earliest"));
        config.keySet().removeIf(key -> key.startsWith("group."));
        config.putAll(membership);
        config.putAll(Map.of(
                "isolation.level",
                "read_committed",
                "enable.auto.commit",
                "false",
                "allow.auto.create.topics",
                "false",
                "fetch.max.wait.ms",
                Long.toString(fetchWait.toMillis())));
        return Failures.create(
                () -> new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer()));
    }

    public TopicAdmin topics() {
        return new TopicAdmin(admin, settings);
    }

    public boolean hasMembers(String group) {
        try {
            return Failures.await(admin.describeConsumerGroups(List.of(group)).all()).values().stream()
                    .anyMatch(found -> !found.members().isEmpty());
        } catch (GroupIdNotFoundException e) {
            return false;
        }
    }

    /** Where Kafka's producers put a record with this key. */
    public static int partitionOf(String key, int partitions) {
        return Utils.toPositive(Utils.murmur2(key.getBytes(UTF_8))) % partitions;
    }

    Admin admin() {
        return admin;
    }

    @Override
    public void close() {
        transcoder.close();
        admin.close(Duration.ZERO);
    }

    /** As in Kafka Streams, a key with the client's prefix outranks the plain key. */
    private Map<String, Object> config(String prefix, Map<String, String> defaults) {
        Map<String, Object> config = new HashMap<>(defaults);
        config.putAll(settings);
        settings.forEach((key, value) -> {
            if (key.startsWith(prefix)) {
                config.put(key.substring(prefix.length()), value);
            }
        });
        return config;
    }
}
