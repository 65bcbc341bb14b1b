package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of the commands that run jobs over a file, and the groups that they make of it. */
final class JobOptions {
    @Option(names = "--job", paramLabel = "NAME", description = "With --config, run only this job.")
    private @Nullable String onlyJob;

    @Mixin
    private final ModelOptions modelOptions = new ModelOptions();

    @Mixin
    private final CovariateOptions covariateOptions = new CovariateOptions();

    @Mixin
    private final SettingsOptions settingsOptions = new SettingsOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    Settings settings() {
        return settings(UnaryOperator.identity());
    }

    /** With a command's own options on top. */
    Settings settings(UnaryOperator<SettingsTree> own) {
        return Settings.of(own.apply(fileOptions.applyTo(modelOptions.applyTo(settingsOptions.tree()))));
    }

    /** Whether groups follow the jobs, as on the stream. Otherwise the whole file is one. */
    boolean followsSettings() {
        return settingsOptions.isGiven();
    }

    boolean runs(Job job) {
        return onlyJob == null || onlyJob.equals(job.name());
    }

    /** What {@code --model} names. */
    Optional<String> model() {
        return modelOptions.model();
    }

    long time(String option, String text) {
        return fileOptions.time(option, text);
    }

    /** Never empty. {@code keyOfWhole} names the group when the whole file is one. */
    List<JobGroup> groups(Path file, Settings settings, BiFunction<Job, List<RawSeries>, String> keyOfWhole) {
        CovariateOptions.Source source = covariateOptions.read(file, fileOptions, settings.jobs());
        FileContent content = source.content();
        List<JobGroup> all = new ArrayList<>();
        for (Job job : settings.jobs()) {
            if (runs(job)) {
                List<JobGroup> groups = followsSettings()
                        ? JobGroups.of(job, content.series())
                        : List.of(JobGroup.of(
                                keyOfWhole.apply(job, content.series()),
                                fileOptions.grid(file, content),
                                job,
                                content.series()));
                groups.forEach(one -> all.add(one.with(source.on(one.group().grid(), covariateOptions.names(job)))));
            }
        }
        if (all.isEmpty()) {
            String jobs = onlyJob == null ? "no job" : "no job named '" + onlyJob + "'";
            throw new BadInputException(jobs + " matches a series of " + file
                    + " that has enough points; a job that matches tags needs columns named like cpu{env=\"prod\"}");
        }
        return all;
    }
}
