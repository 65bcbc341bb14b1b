package io.totostreams.streams.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.apache.kafka.clients.admin.MemberAssignment;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Materialized;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeadProducersTest {
    private static final String OPEN = UUID.randomUUID() + "-StreamThread-1-";

    @Test
    void aStaticMemberThatMayHaveRestartedUnderAnotherNameIsNotTakenForAnother() {
        assertThat(isAnotherThread(UUID.randomUUID(), "a-1")).isFalse();
        assertThat(isAnotherThread(ProcessIds.of("app", "a"), "a-1")).isTrue();
        assertThat(isAnotherThread(UUID.randomUUID(), null)).isTrue();
    }

    @Test
    void aStaticMemberKeepsItsNameInANewStateFolder(@TempDir Path folder) {
        StreamsConfig config = new StreamsConfig(Map.of(
                "application.id",
                "app",
                "bootstrap.servers",
                "127.0.0.1:1",
                "state.dir",
                folder.toString(),
                "group.instance.id",
                "a"));
        StreamsBuilder builder = new StreamsBuilder();
        builder.table("topic", Consumed.with(Serdes.String(), Serdes.String()), Materialized.as("store"));

        ProcessIds.pin(config);

        try (KafkaStreams streams = new KafkaStreams(builder.build(), config)) {
            assertThat(streams.metadataForLocalThreads())
                    .singleElement()
                    .matches(thread -> thread.consumerClientId()
                            .startsWith("app-" + ProcessIds.of("app", "a") + "-StreamThread-1-"));
        }
    }

    private static boolean isAnotherThread(UUID process, String instance) {
        return DeadProducers.isAnotherThread(
                new MemberDescription(
                        "member",
                        Optional.ofNullable(instance),
                        Optional.empty(),
                        "app-" + process + "-StreamThread-1-consumer",
                        "host",
                        new MemberAssignment(Set.of()),
                        Optional.empty(),
                        Optional.empty(),
                        Optional.empty()),
                "app",
                OPEN);
    }
}
