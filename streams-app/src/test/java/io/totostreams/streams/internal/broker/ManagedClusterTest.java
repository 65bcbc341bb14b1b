package io.totostreams.streams.internal.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Provisioning;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManagedClusterTest {
    private static final Map<String, Map<String, String>> MADE = new ConcurrentHashMap<>();

    /** As Amazon's MSK Express and Serverless do. */
    public static final class NoSegmentSize implements CreateTopicPolicy {
        @Override
        public void validate(RequestMetadata topic) {
            if (topic.configs().containsKey("segment.bytes")) {
                throw new PolicyViolationException("segment.bytes may not be set");
            }
            MADE.put(topic.topic(), topic.configs());
        }

        @Override
        public void configure(Map<String, ?> settings) {}

        @Override
        public void close() {}
    }

    @Test
    void ourInternalTopicsAreMadeWhereSegmentsMayNotBeSized(@TempDir Path folder) {
        try (EmbeddedBroker broker = new EmbeddedBroker(
                0, folder, Map.of("create.topic.policy.class.name", NoSegmentSize.class.getName()))) {
            Settings settings = Settings.of(new SettingsTree(Map.of())
                    .set("kafka.bootstrap.servers=" + broker.address())
                    .set("partitions=1")
                    .set("kafka.topic.max.message.bytes=2000000"));
            try (Cluster cluster = Cluster.connect(settings)) {
                Provisioning.prepare(cluster, settings);
            }

            assertThat(MADE.get(settings.topics().byGroup()))
                    .isEqualTo(Map.of("retention.ms", "-1", "max.message.bytes", "2000000"));
            assertThat(MADE.get(settings.topics().groupChangelog()))
                    .isEqualTo(Map.of("cleanup.policy", "compact", "max.message.bytes", "2000000"));
        }
    }
}
