package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.report.TextTable;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.models.Catalog;
import io.totostreams.streams.internal.models.ModelTopic;
import java.io.PrintWriter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "models",
        description = "Lists the published models: the current ones, and those that a rollback returns to.")
final class ModelsCommand extends Subcommand {
    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        try (Cluster cluster = Cluster.connect(settings)) {
            Catalog catalog = new ModelTopic(cluster, settings.topics().models()).read();
            if (catalog.lists().isEmpty()) {
                out.println(settings.topics().models() + " has no model, so each instance serves its model setting");
                return;
            }
            List<List<String>> rows = new ArrayList<>();
            rows.add(List.of("model", "job", "state", "published", "weights"));
            catalog.lists()
                    .forEach((job, models) -> models.forEach(model -> rows.add(List.of(
                            model.id(),
                            job.equals(ModelList.ALL_JOBS) ? "(all)" : job,
                            model.equals(models.get(0)) ? "current" : "earlier",
                            model.published().truncatedTo(ChronoUnit.SECONDS).toString(),
                            Objects.requireNonNullElse(model.location(), "in the topic")))));
            TextTable.print(out, rows);
        }
    }
}
