package io.totostreams.streams.internal.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Kafka Streams names its clients and its transactions after a process id, which it keeps in the state folder. A group
 * goes on listing a static member under the client name that it first joined with, so such a member's process id is
 * derived from its {@code group.instance.id}. It then outlasts the folder, and a restart ends its own last transaction.
 */
public final class ProcessIds {
    private ProcessIds() {}

    /** To be called before the {@code KafkaStreams} is made. It does nothing for a member that is not static. */
    public static void pin(StreamsConfig config) {
        instanceId(config).ifPresent(instance -> {
            String application = config.getString(StreamsConfig.APPLICATION_ID_CONFIG);
            Path file = Path.of(
                    config.getString(StreamsConfig.STATE_DIR_CONFIG), application, "kafka-streams-process-metadata");
            try {
                Files.createDirectories(file.getParent());
                Files.writeString(file, "{\"processId\":\"" + of(application, instance) + "\"}");
            } catch (IOException e) {
                throw FileErrors.cannotWrite(file, e);
            }
        });
    }

    /** Empty unless it is a static member. */
    public static Optional<String> instanceId(StreamsConfig config) {
        return Stream.of("main.consumer.", "consumer.", "")
                .flatMap(prefix -> Stream.ofNullable(config.originals().get(prefix + "group.instance.id")))
                .map(Object::toString)
                .findFirst();
    }

    /** Whether a member's client name is sure to be that of the process which is the member now. */
    static boolean isNamedTruly(String application, MemberDescription member) {
        // Kafka Streams adds the number of the thread to an instance id.
        return member.groupInstanceId()
                .map(id -> member.clientId()
                        .contains(of(application, id.replaceFirst("-\\d+$", "")).toString()))
                .orElse(true);
    }

    static UUID of(String application, String instance) {
        return UUID.nameUUIDFromBytes((application + "/" + instance).getBytes(UTF_8));
    }
}
