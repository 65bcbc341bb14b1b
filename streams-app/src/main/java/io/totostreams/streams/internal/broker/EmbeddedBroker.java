package io.totostreams.streams.internal.broker;

import io.totostreams.model.BadInputException;
import io.totostreams.streams.internal.kafka.Failures;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;

/** A real one-node KRaft cluster in this process, on loopback. */
public final class EmbeddedBroker implements AutoCloseable {
    private static final String HOST = "127.0.0.1";
    private static final int NODE_ID = 1;
    private static final int LEAST_FREE_MIB = 64;

    private final KafkaRaftServer server;
    private final String address;
    private final FolderLock lock;

    /** Port 0 takes any free one. A folder that an earlier broker used keeps its topics. */
    public EmbeddedBroker(int port, Path folder) {
        this(port, folder, Map.of());
    }

    /** With some of Kafka's own settings. Its listener is named PLAINTEXT, whatever its protocol. */
    public EmbeddedBroker(int port, Path folder, Map<String, String> overrides) {
        lock = new FolderLock(folder);
        int claimed = claim(port);
        address = HOST + ":" + claimed;
        String logs = folder.resolve("kafka").toAbsolutePath().toString();
        boolean isNew = !Files.exists(Path.of(logs, "meta.properties"));
        try {
            requireSpace(Files.getFileStore(folder).getUsableSpace());
            if (isNew) {
                format(logs);
            }
            Properties properties = properties(logs);
            properties.putAll(overrides);
            server = new KafkaRaftServer(KafkaConfig.fromProps(properties, false), Time.SYSTEM);
            server.startup();
        } catch (Exception e) {
            lock.close();
            throw cannotStart(folder, e);
        }
        if (!isNew) {
            try {
                new HangingTransactions(HOST, claimed).complete();
            } catch (IOException | RuntimeException e) {
                close();
                throw cannotStart(folder, e);
            }
        }
    }

    /** Kafka maps its indexes into memory, where a full disk shows only as an unsafe memory access. */
    static void requireSpace(long freeBytes) throws IOException {
        if (freeBytes < (long) LEAST_FREE_MIB << 20) {
            throw new IOException("its disk is full: " + (freeBytes >> 20) + " MiB are free, and " + LEAST_FREE_MIB
                    + " are needed to start");
        }
    }

    private static BadInputException cannotStart(Path folder, Exception cause) {
        return new BadInputException("cannot start a broker in " + folder + ": " + Failures.rootMessage(cause), cause);
    }

    /** The port if it is free on loopback; for 0, some free port. */
    public static OptionalInt freePort(int port) {
        try (ServerSocket socket = new ServerSocket(port, 0, InetAddress.getLoopbackAddress())) {
            return OptionalInt.of(socket.getLocalPort());
        } catch (IOException e) {
            return OptionalInt.empty();
        }
    }

    public String address() {
        return address;
    }

    @Override
    public void close() {
        server.shutdown();
        server.awaitShutdown();
        lock.close();
    }

    private int claim(int port) {
        return freePort(port).orElseThrow(() -> {
            lock.close();
            return new BadInputException(
                    "cannot listen on " + HOST + ":" + port + ", which is in use or not allowed; choose another port");
        });
    }

    private static void format(String logs) throws Exception {
        new Formatter()
                .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
                .setNodeId(NODE_ID)
                .setClusterId(Uuid.randomUuid().toString())
                .setControllerListenerName("CONTROLLER")
                .addDirectory(logs)
                .setMetadataLogDirectory(logs)
                .run();
    }

    private Properties properties(String logs) {
        String controller = HOST + ":" + freePort(0).orElseThrow();
        Properties properties = new Properties();
        properties.putAll(Map.of(
                "process.roles",
                "broker,controller",
                "node.id",
                Integer.toString(NODE_ID),
                "log.dirs",
                logs,
                "listeners",
                "PLAINTEXT://" + address + ",CONTROLLER://" + controller,
                "advertised.listeners",
                "PLAINTEXT://" + address,
                "controller.listener.names",
                "CONTROLLER",
                "controller.quorum.voters",
                NODE_ID + "@" + controller,
                "group.initial.rebalance.delay.ms",
                "0",
                "log.cleaner.dedupe.buffer.size",
                Integer.toString(16 << 20)));
        for (String key : new String[] {
            "offsets.topic.replication.factor",
            "offsets.topic.num.partitions",
            "transaction.state.log.replication.factor",
            "transaction.state.log.min.isr",
            "transaction.state.log.num.partitions"
        }) {
            properties.put(key, "1");
        }
        return properties;
    }
}
