package io.totostreams.streams.internal.service;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.kafka.streams.KafkaStreams;

/**
 * Kafka Streams trusts whatever is in its state folder, even if that came from another cluster, such as yesterday's
 * throwaway broker, or from a changelog that has been deleted since. It would restore the new changelog on top of it.
 * Local state is only a copy, so we note which changelogs it came from, and drop it when those are others.
 */
record LocalState(Path stateFolder, Cluster cluster, Topics topics) {
    void dropIfForeign(KafkaStreams unstarted) {
        if (noted().filter(ids -> origin().startsWith(ids)).isEmpty()) {
            disown();
            unstarted.cleanUp();
        }
    }

    /** Whether a changelog has been deleted and made again since its state was written. */
    boolean isOutdated() {
        String origin = origin();
        return origin.lines().filter(id -> !id.isEmpty()).count() == 2
                && noted().filter(ids -> !origin.startsWith(ids)).isPresent();
    }

    /** Makes the state count as foreign, so that the next start drops it. */
    void disown() {
        try {
            Files.deleteIfExists(marker());
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker(), e);
        }
    }

    /** To be called once Kafka Streams has its changelogs. Earlier releases noted only the first. */
    void noteOrigin() {
        String noted = noted().orElse("");
        try {
            if (noted.lines().count() < 2 && origin().startsWith(noted)) {
                PendingFile.write(marker(), origin().getBytes(StandardCharsets.UTF_8));
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker(), e);
        }
    }

    private Optional<String> noted() {
        try {
            return Files.exists(marker()) ? Optional.of(Files.readString(marker())) : Optional.empty();
        } catch (IOException e) {
            throw FileErrors.cannotWrite(marker(), e);
        }
    }

    /** A topic's id is new each time it is created, so this also notices an application reset. */
    private String origin() {
        return cluster.topics().topicId(topics.groupChangelog()) + "\n"
                + cluster.topics().topicId(topics.incidentChangelog());
    }

    private Path marker() {
        return stateFolder.resolve(topics.applicationId() + ".origin");
    }
}
