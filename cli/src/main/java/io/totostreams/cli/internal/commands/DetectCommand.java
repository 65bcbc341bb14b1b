package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.report.AlertCsv;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.model.internal.io.Interrupts;
import io.totostreams.model.internal.io.Progress;
import io.totostreams.pipeline.internal.incidents.IncidentOutput;
import io.totostreams.pipeline.internal.incidents.IncidentStage;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.runner.FileRunner;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.Unjudged;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "detect",
        description = {
            "Runs the alert rules over a CSV file, and prints a CSV row for each alert that fires.",
            "With --config or --set, groups and rules are those of the stream."
        })
final class DetectCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(DetectCommand.class);

    private static final int MOST_WARNINGS = 10;

    @Parameters(paramLabel = "FILE", description = "A column of times and a column for each series; may be gzipped.")
    private Path file;

    @Mixin
    private final JobOptions jobOptions = new JobOptions();

    @Mixin
    private final TotalOptions totalOptions = new TotalOptions();

    private long pointsDone;

    @Override
    void run(PrintWriter out) {
        Settings settings = jobOptions.settings(totalOptions::applyTo);
        // One series then gets the origins that it would on a stream with no settings.
        List<JobGroup> groups = jobOptions.groups(
                file,
                settings,
                (job, series) -> job.groupOf(SeriesId.parse(series.get(0).name())));
        long endMillis = groups.stream()
                .map(JobGroup::group)
                .mapToLong(group -> group.grid().startMillis(group.endStep()))
                .max()
                .orElseThrow();
        AlertCsv csv = new AlertCsv();
        Map<String, String> names = new HashMap<>();
        groups.forEach(one -> names.putAll(one.columnNames()));
        IncidentStage incidents = new IncidentStage(
                new MemoryStore(),
                new IncidentOutput() {
                    @Override
                    public void alert(AlertRecord alert) {
                        csv.add(Objects.requireNonNull(names.get(alert.subject().series())), alert);
                    }
                },
                0);
        Unjudged unjudged = new Unjudged();
        FileRunner.Listener listener = new FileRunner.Listener() {
            @Override
            public void history(ClosedStep step) {
                unjudged.add(step);
            }

            @Override
            public void signal(Signal signal) {
                incidents.take(signal, 0);
            }
        };
        try (JobEngines engines = new JobEngines(settings, settings.inference().memoryBudget());
                Progress progress = new Progress(
                        "detecting",
                        groups.stream().mapToLong(JobGroup::pointCount).sum())) {

            for (JobGroup one : groups) {

                one.stream(engines.of(one.job()), Long.MIN_VALUE, endMillis, listener, () -> {
                    Interrupts.check();
                    progress.report(++pointsDone);
                });
            }
        }
        incidents.finish();
        csv.print(out);
        List<String> warnings = unjudged.warnings();
        warnings.stream().limit(MOST_WARNINGS).forEach(warning -> LOG.warn("{}", warning));
        if (warnings.size() > MOST_WARNINGS) {
            LOG.warn("and {} more series were not judged in full", warnings.size() - MOST_WARNINGS);
        }
        LOG.info("alerts: {}", csv.count());
    }
}
