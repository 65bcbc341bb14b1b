package io.totostreams.streams.internal.service;

import io.totostreams.model.internal.io.FileErrors;
import io.totostreams.model.internal.io.PendingFile;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.settings.Topics;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.streams.KafkaStreams;

/**
 * Kafka Streams trusts whatever is in its state folder, even if that came from another cluster, such as yesterday's
 * throwaway broker. Groups would then take every point for a late one. Local state is only a copy, so we drop it.
 */
final class LocalState {
    private LocalState() {}

    static void dropIfForeign(KafkaStreams unstarted, Path stateFolder, Cluster cluster, Topics topics) {
        Path marker = stateFolder.resolve(topics.applicationId() + ".origin");
        // A topic's id is new each time it is created.
        String origin = cluster.topicId(topics.layout());
        try {
            boolean ours = Files.exists(marker) && Files.readString(marker).equals(origin);
            if (!ours || cluster.partitions(topics.changelog()).isEmpty()) {
                unstarted.cleanUp();
                PendingFile.write(marker, origin.getBytes(StandardCharsets.UTF_8));
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker, e);
        }
    }
}
