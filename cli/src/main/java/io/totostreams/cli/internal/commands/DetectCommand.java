package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.files.internal.report.AlertCsv;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import io.totostreams.pipeline.internal.runner.FileRunner;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.Unjudged;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.streams.internal.clients.RecordedHistory;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "detect",
        description = {
            "Runs the alert rules over a CSV file, and prints a CSV row for each alert that fires.",
            "With --config or --set, groups and rules are those of the stream.",
            "With --from-topics, it replays what the service has seen, and pages nobody."
        })
final class DetectCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(DetectCommand.class);

    private static final int MOST_WARNINGS = 10;
    private static final Set<String> FOR_TOPICS = Set.of(
            "--from-topics",
            "--match",
            "--bootstrap-servers",
            "--config",
            "--set",
            "--job",
            "--model",
            "--context",
            "--horizon",
            "--seasonal-history",
            "--total",
            "--total-of",
            "--budget");

    @Parameters(
            arity = "0..1",
            paramLabel = "FILE",
            description = "A column of times and a column for each series; may be gzipped.")
    private @Nullable Path file;

    @Option(
            names = "--from-topics",
            description = "Instead of a file, read the history topic, which holds the last 30 days.")
    private boolean fromTopics;

    @Option(
            names = "--match",
            paramLabel = "SELECTOR",
            description = "With --from-topics, only these series, such as cpu{env=\"prod\"}.")
    private @Nullable String match;

    @Option(
            names = "--bootstrap-servers",
            paramLabel = "HOST:PORT",
            description = "With --from-topics. Default: localhost:9092.")
    private @Nullable String servers;

    @Mixin
    private final JobOptions jobOptions = new JobOptions();

    @Mixin
    private final TotalOptions totalOptions = new TotalOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = jobOptions.settings(
                tree -> totalOptions.applyTo(servers == null ? tree : tree.set("kafka.bootstrap.servers=" + servers)));
        if (fromTopics && file == null) {
            replay(settings, out);
        } else if (file != null && !fromTopics && match == null && servers == null) {
            // One series then gets the origins that it would on a stream with no settings.
            detect(
                    settings,
                    jobOptions.groups(
                            file,
                            settings,
                            (job, series) ->
                                    job.groupOf(SeriesId.parse(series.get(0).name()))),
                    series -> "",
                    out);
        } else {
            throw new BadInputException(
                    "detect takes either a file or --from-topics, and --match and --bootstrap-servers only with the latter");
        }
    }

    private void replay(Settings settings, PrintWriter out) {
        givenOptions()
                .filter(option -> !FOR_TOPICS.contains(option))
                .findFirst()
                .ifPresent(option -> {
                    throw new BadInputException(option + " is for a file; with --from-topics, use the job's settings");
                });
        SeriesSelector selector = match == null ? new SeriesSelector(List.of()) : Require.selector("--match", match);
        try (Cluster cluster = Cluster.connect(settings)) {
            RecordedHistory history = new RecordedHistory(
                    cluster, settings, (job, series) -> jobOptions.runs(job) && selector.matches(series));
            List<JobGroup> groups = history.groups();
            if (groups.isEmpty()) {
                throw new BadInputException(settings.topics().history()
                        + " has no steps of those jobs and series; a job needs the name that it has in the service");
            }
            detect(settings, groups, history::unitOf, out);
        }
    }

    private void detect(Settings settings, List<JobGroup> groups, Function<SeriesId, String> units, PrintWriter out) {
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
            public String unitOf(SeriesId series) {
                return units.apply(series);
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

                one.stream(engines.of(one.job()), Long.MIN_VALUE, endMillis, listener, progress::advance);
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
