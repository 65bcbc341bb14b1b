package io.totostreams.cli.internal.commands;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.models.ModelTopic;
import io.totostreams.streams.internal.models.Publisher;
import java.io.PrintWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "rollback",
        description = "Withdraws the current published model. Every instance returns to the one before.")
final class RollbackCommand extends Subcommand {
    @Option(names = "--job", paramLabel = "NAME", description = "This job's own model. Default: the one for all jobs.")
    private String job = ModelList.ALL_JOBS;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        try (Cluster cluster = Cluster.connect(settings)) {
            ModelTopic topic = new ModelTopic(cluster, settings.topics().models());
            PublishedModel withdrawn = new Publisher(topic).rollBack(job);
            String now = topic.read().candidates(job).stream()
                    .findFirst()
                    .map(PublishedModel::id)
                    .orElse("the model setting");
            out.println("withdrew " + withdrawn.id() + " from " + Publisher.describe(job) + "; back to " + now);
            PublishCommand.nameExceptions(topic, job, out);
        }
    }
}
