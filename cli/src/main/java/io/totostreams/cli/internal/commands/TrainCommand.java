package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.trainer.internal.data.Recording;
import io.totostreams.trainer.internal.finetune.Tuning;
import io.totostreams.trainer.internal.pretrain.Pretraining;
import io.totostreams.trainer.internal.runs.PretrainingRun;
import io.totostreams.trainer.internal.runs.TrainingFiles;
import io.totostreams.trainer.internal.runs.TuningRun;
import io.totostreams.trainer.internal.service.TopicData;
import io.totostreams.trainer.internal.service.TrainerService;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "train", description = "Fine-tunes a model on your files or topics, and scores it on held-back data.")
final class TrainCommand extends Subcommand {
    @Parameters(paramLabel = "FILE", description = "CSV files, or folders to search for them. Each file is one group.")
    private List<Path> inputs = List.of();

    @Option(names = "--out", paramLabel = "DIR", description = "Where to write the model.")
    private @Nullable Path out;

    @Option(names = "--until", paramLabel = "TIME", description = "Use only data before this time.")
    private @Nullable String until;

    @Option(names = "--resume", description = "Go on with the run that stopped in --out.")
    private boolean resume;

    @Option(names = "--from-topics", description = "Take the data from the history and covariate topics.")
    private boolean fromTopics;

    @Option(
            names = "--follow",
            description = "Run as a service: tune on the topics every trainer.every, and publish each winner.")
    private boolean follow;

    @Option(names = "--once", description = "With --follow, stop after one round.")
    private boolean once;

    @Option(names = "--job", paramLabel = "NAME", description = "The job to train for, if the settings have several.")
    private @Nullable String onlyJob;

    @Option(
            names = "--pretrain",
            description =
                    "Train a model of the starter's shape from random weights, on synthetic series and any files.")
    private boolean pretrain;

    @Option(
            names = "--start-from",
            paramLabel = "MODEL",
            description = "With --pretrain, begin with this model's weights.")
    private @Nullable String startFrom;

    @Mixin
    private final EffortOptions effortOptions = new EffortOptions();

    @Mixin
    private final ModelOptions modelOptions = new ModelOptions();

    @Mixin
    private final CovariateOptions covariateOptions = new CovariateOptions();

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter stdout) throws InterruptedException {
        checkOptions();
        Settings settings = Settings.of(fileOptions.applyTo(modelOptions.applyTo(kafka.tree())));
        Tuning.Effort effort =
                effortOptions.effort(pretrain, settings.inference().device());
        List<Job> jobs = jobs(settings);
        if (follow) {
            follow(settings, jobs, effort, stdout);
            return;
        }
        if (jobs.size() > 1) {
            throw new BadInputException("the settings have " + jobs.size() + " jobs; choose one with --job");
        }
        Job job = jobs.get(0);
        Path folder = outFolder();
        if (pretrain) {
            List<Recording> recordings = fromFiles(job, TrainingFiles::recording);
            Architecture start = startFrom == null ? null : Models.find(startFrom);
            if (start != null) {
                TrainingFiles.requireApart(start, folder);
            }
            new PretrainingRun().run(Pretraining.of(start, recordings, effort, folder), resume, stdout);
            return;
        }
        Architecture base = TuningRun.tunable(
                AnyModel.find(resume ? TuningRun.baseToResume(settings.modelOf(job), folder) : settings.modelOf(job)));
        TrainingFiles.requireApart(base, folder);
        List<FileGroup> groups =
                fromTopics ? fromTopics(settings, job, effort.seed()) : fromFiles(job, (file, group) -> group);
        TuningRun.run(TuningRun.plan(base, job, groups, effort, folder), resume, stdout);
    }

    private void checkOptions() {
        boolean topics = follow || fromTopics;
        refuseIf(topics && !inputs.isEmpty(), "--from-topics and --follow read the topics, and take no files");
        refuseIf(
                topics && covariateOptions.isGiven(),
                "on the topics, a job's covariates come from its settings; use --set jobs.0.covariates=...");
        refuseIf(
                !topics && !pretrain && inputs.isEmpty(),
                "name the files to train on, or give --from-topics or --follow");
        refuseIf(
                pretrain && (topics || covariateOptions.isGiven()),
                "--pretrain takes only files: no topics or covariates");
        refuseIf(
                startFrom != null && !pretrain,
                "--start-from goes with --pretrain; to fine-tune a model, name it with --model");
        refuseIf(
                follow && Stream.of(out != null, until != null, resume).anyMatch(given -> given),
                "--follow publishes what it trains, and takes no --out, --until or --resume");
        refuseIf(once && !follow, "--once goes with --follow");
    }

    private static void refuseIf(boolean wrong, String cause) {
        if (wrong) {
            throw new BadInputException(cause);
        }
    }

    private List<Job> jobs(Settings settings) {
        List<Job> jobs = settings.jobs().stream()
                .filter(job -> onlyJob == null || job.name().equals(onlyJob))
                .toList();
        refuseIf(jobs.isEmpty(), "the settings have no job named '" + onlyJob + "'");
        return jobs;
    }

    private Path outFolder() {
        if (out == null) {
            throw new BadInputException("give --out, the folder to write the model to");
        }
        TrainingFiles.requireFree(out);
        return out;
    }

    private void follow(Settings settings, List<Job> jobs, Tuning.Effort effort, PrintWriter stdout)
            throws InterruptedException {
        try (Cluster cluster = Cluster.connect(settings)) {
            TrainerService service = new TrainerService(cluster, settings, effort, stdout);
            if (once) {
                service.once(jobs);
            } else {
                service.follow(jobs);
            }
        }
    }

    private List<FileGroup> fromTopics(Settings settings, Job job, long seed) {
        long untilMillis = until == null ? Long.MAX_VALUE : fileOptions.time("--until", until);
        try (Cluster cluster = Cluster.connect(settings)) {
            return new TopicData(cluster, settings).read(job, untilMillis, seed);
        }
    }

    private <T> List<T> fromFiles(Job job, BiFunction<Path, FileGroup, T> convert) {
        List<Path> files = TrainingFiles.files(inputs);
        List<T> results = new ArrayList<>();
        try (Progress progress = new Progress("reading", files.size())) {
            for (int done = 0; done < files.size(); progress.report(++done)) {
                Path file = files.get(done);
                groupsOf(file, job).forEach(group -> results.add(convert.apply(file, group)));
            }
        }
        return results;
    }

    /** As in {@code backtest}, a file is one group unless settings were given. */
    private List<FileGroup> groupsOf(Path file, Job job) {
        CovariateOptions.Source source = covariateOptions.read(file, fileOptions, List.of(job));
        List<RawSeries> series = source.content().series();
        List<FileGroup> whole = kafka.hasSettings()
                ? JobGroups.of(job, series).stream().map(JobGroup::group).toList()
                : List.of(FileGroup.of(file.toString(), fileOptions.grid(file, source.content()), job, series));
        refuseIf(
                whole.isEmpty(), "the job " + job.name() + " matches no series of " + file + " that has enough points");
        List<FileGroup> groups = whole.stream()
                .map(group ->
                        until == null ? group : group.before(group.grid().step(fileOptions.time("--until", until))))
                .filter(group -> !group.series().isEmpty())
                .map(group -> group.with(source.on(group.grid(), covariateOptions.names(job))))
                .toList();
        refuseIf(groups.isEmpty(), file + " has no data before --until " + until);
        return groups;
    }
}
