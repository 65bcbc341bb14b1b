package io.totostreams.streams.internal.service;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.streams.KafkaStreams;

/**
 * Kafka Streams trusts whatever is in its state folder, even if that came from another cluster, such as yesterday's
 * throwaway broker. Groups would then take every point for a late one. Local state is only a copy, so we drop it.
 */
record LocalState(Path stateFolder, Cluster cluster, String applicationId, String changelog) {
    void dropIfForeign(KafkaStreams unstarted) {
        try {
            if (!Files.exists(marker()) || !Files.readString(marker()).equals(origin())) {
                Files.deleteIfExists(marker());
                unstarted.cleanUp();
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker(), e);
        }
    }

    /** Makes the state count as foreign, so that the next start drops it. */
    void disown() {
        try {
            Files.deleteIfExists(marker());
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker(), e);
        }
    }

    /** To be called once Kafka Streams has created its changelog. */
    void noteOrigin() {
        try {
            if (!Files.exists(marker())) {
                PendingFile.write(marker(), origin().getBytes(StandardCharsets.UTF_8));
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker(), e);
        }
    }

    /** A topic's id is new each time it is created, so this also notices an application reset. */
    private String origin() {
        return cluster.topics().topicId(changelog);
    }

    private Path marker() {
        return stateFolder.resolve(applicationId + ".origin");
    }
}
