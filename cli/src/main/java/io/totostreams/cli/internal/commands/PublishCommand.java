package io.totostreams.cli.internal.commands;

import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.ModelSmokeCheck;
import io.totostreams.forecaster.internal.inference.TrainingVerdict;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.models.ModelTopic;
import io.totostreams.streams.internal.models.Publisher;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "publish", description = "Puts a model on the models topic. Every instance then swaps to it.")
final class PublishCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(PublishCommand.class);

    @Parameters(
            paramLabel = "MODEL",
            description = "A folder, a hub id, or a built-in name such as starter, linear or friends.")
    private String name;

    @Option(
            names = "--job",
            paramLabel = "NAME",
            description = "For this job only. Default: every job that has no model of its own.")
    private String job = ModelList.ALL_JOBS;

    @Option(
            names = "--by-reference",
            description = "Send only the path or hub id, which every instance must be able to read, and the checksum.")
    private boolean byReference;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        Model model = AnyModel.find(name);
        // Each instance tries it again, at the horizons of its jobs.
        ModelSmokeCheck.run(model, Compute.cpu(Runtime.getRuntime().availableProcessors()), 1);
        TrainingVerdict.warningAbout(model).ifPresent(warning -> LOG.warn("{}; 'rollback' withdraws it", warning));
        boolean builtIn = AnyModel.isBuiltIn(name);
        String location = !builtIn && Files.exists(Path.of(name))
                ? Path.of(name).toAbsolutePath().normalize().toString()
                : name;
        try (Cluster cluster = Cluster.connect(settings)) {
            Set<String> known = Provisioning.knownJobs(cluster, settings.topics());
            if (!job.equals(ModelList.ALL_JOBS) && !known.contains(job)) {
                LOG.warn(
                        "no job named '{}' has run under the application id {}",
                        job,
                        settings.topics().applicationId());
            }
            ModelTopic topic = new ModelTopic(cluster, settings.topics().models());
            PublishedModel published =
                    new Publisher(topic).publish(model.content(), job, byReference || builtIn ? location : null);
            out.println("published " + published.id() + " to " + topic.name() + " for " + Publisher.describe(job));
            nameExceptions(topic, job, out);
            settings.jobs().stream()
                    .filter(other ->
                            job.equals(ModelList.ALL_JOBS) && other.forecasts().model() != null)
                    .forEach(other -> out.println(
                            "the job " + other.name() + " names a model of its own; publish with --job to change it"));
        }
    }

    /** A change for all jobs does not reach those that have a model of their own. */
    static void nameExceptions(ModelTopic topic, String job, PrintWriter out) {
        topic.read().lists().keySet().stream()
                .filter(other -> job.equals(ModelList.ALL_JOBS) && !other.equals(job))
                .forEach(other -> out.println("the job " + other + " keeps the model that was published for it"));
    }
}
