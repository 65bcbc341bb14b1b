package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.report.TextTable;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.kafka.Grant;
import io.totostreams.streams.internal.kafka.TopicPlan;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.text.CaseUtils;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "topics",
        description = "Prints the topics, their settings and the ACLs that a configuration needs. It needs no broker.")
final class TopicsCommand extends Subcommand {
    @Option(
            names = "--script",
            description =
                    "As a shell script of Kafka's own tools. Its arguments go to each, such as --command-config FILE.")
    private boolean script;

    @Option(
            names = "--principal",
            paramLabel = "NAME",
            description = "With --script, who gets the ACLs. Default: ${DEFAULT-VALUE}.")
    private String principal = "User:toto";

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        if (!principal.matches("\\w+:[^\\p{Cntrl}]+")) {
            throw new BadInputException("--principal must be like User:toto, but is " + Quoting.quoted(principal));
        }
        List<TopicPlan> topics = TopicPlan.allFor(settings);
        if (script) {
            printScript(out, settings, topics);
        } else {
            printTables(out, topics, Grant.allFor(settings));
        }
    }

    private static void printTables(PrintWriter out, List<TopicPlan> topics, List<Grant> grants) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of("topic", "partitions", "settings")));
        topics.forEach(topic -> rows.add(List.of(
                topic.name(),
                Integer.toString(topic.partitions()),
                settingsOf(topic).collect(Collectors.joining(" ")))));
        TextTable.printWords(out, rows);
        out.println();
        List<List<String>> acls = new ArrayList<>(List.of(List.of("ACL on", "name", "pattern", "operations")));
        grants.forEach(grant -> acls.add(List.of(
                kafkaName(grant.resource().resourceType()),
                grant.resource().name(),
                lower(grant.resource().patternType()),
                grant.operations().stream().map(TopicsCommand::kafkaName).collect(Collectors.joining(", ")))));
        TextTable.printWords(out, acls);
    }

    private void printScript(PrintWriter out, Settings settings, List<TopicPlan> topics) {
        String server =
                " --bootstrap-server " + quoted(String.valueOf(settings.kafka().get("bootstrap.servers"))) + " \"$@\"";
        String replicas = Optional.ofNullable(settings.kafka().get("replication.factor"))
                .filter(factor -> factor.matches("\\d+"))
                .map(factor -> " --replication-factor " + factor)
                .orElse("");
        out.println("#!/bin/sh\nset -e");
        for (TopicPlan topic : topics) {
            out.println("kafka-topics.sh" + server + " --create --if-not-exists --topic " + topic.name()
                    + " --partitions " + topic.partitions() + replicas
                    + settingsOf(topic)
                            .map(setting -> " --config " + quoted(setting))
                            .collect(Collectors.joining()));
        }
        for (Grant grant : Grant.allFor(settings)) {
            out.println("kafka-acls.sh" + server + " --add --allow-principal " + quoted(principal) + " --"
                    + lower(grant.resource().resourceType()).replace('_', '-') + " "
                    + quoted(grant.resource().name())
                    + " --resource-pattern-type " + lower(grant.resource().patternType())
                    + grant.operations().stream()
                            .map(operation -> " --operation " + kafkaName(operation))
                            .collect(Collectors.joining()));
        }
    }

    private static Stream<String> settingsOf(TopicPlan topic) {
        return topic.config().entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue())
                .sorted();
    }

    /** As Kafka's tools spell it, such as DescribeConfigs. */
    private static String kafkaName(Enum<?> constant) {
        return CaseUtils.toCamelCase(constant.name(), true, '_');
    }

    private static String lower(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    private static String quoted(String word) {
        return word.matches("[\\w.,:=/-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
