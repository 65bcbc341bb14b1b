package io.totostreams.cli.internal.commands;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class TopicsTest {
    @Test
    void theScriptFollowsTheSettingsAndQuotesWhatAShellWouldRead() {
        List<String> script = Outcome.run(
                        "topics --script --principal User:o'neil --set input.topics=tele*,* --set kafka.application.id=app --set kafka.replication.factor=3 --set alerts.enabled=false")
                .out();

        String acls =
                "kafka-acls.sh --bootstrap-server localhost:9092 \"$@\" --add --allow-principal 'User:o'\\''neil' ";
        assertThat(script)
                .contains(
                        "kafka-topics.sh --bootstrap-server localhost:9092 \"$@\" --create --if-not-exists --topic toto.models --partitions 2 --replication-factor 3 --config cleanup.policy=compact",
                        acls + "--topic tele --resource-pattern-type prefixed --operation Read",
                        acls + "--topic '*' --resource-pattern-type literal --operation Read",
                        acls + "--topic __consumer_offsets --resource-pattern-type literal --operation Describe",
                        acls + "--transactional-id app- --resource-pattern-type prefixed --operation Write")
                .noneMatch(line -> line.contains("alerts"));
    }

    @Test
    void internalTopicsTakeTheUsersTopicSettingsAndNoSegmentSize() {
        List<String> script = Outcome.run("topics --script --set kafka.topic.min.insync.replicas=2")
                .out();

        assertThat(script).noneMatch(line -> line.contains("segment.bytes"));
        assertThat(script)
                .filteredOn(line -> line.contains("--config min.insync.replicas=2"))
                .hasSize(4)
                .allMatch(line -> line.matches(".*--topic \\S+-(changelog|repartition) .*"));
    }
}
