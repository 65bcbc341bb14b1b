package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.files.internal.read.IcsFile;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.streams.internal.calendar.CovariateSender;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = "Sends a CSV file's points, in time order, or an iCalendar file's events to Kafka.")
final class ReplayCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(ReplayCommand.class);

    @Parameters(
            paramLabel = "FILE",
            description = "Each column's name is its metric, with any tags as in cpu{host=\"a\"}.")
    private Path file;

    @Option(names = "--tag", paramLabel = "NAME=VALUE", description = "A tag for every point or event.")
    private Map<String, String> tags = Map.of();

    @Option(
            names = "--covariates",
            split = ",(?![^{]*})",
            splitSynopsisLabel = ",",
            paramLabel = "COLUMN",
            description = "Columns to send as samples of covariates. Those that a job names are too.")
    private List<String> covariates = List.of();

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description = "The covariate that a calendar is. Default: the file's name, less .ics.")
    private @Nullable String name;

    @Option(names = "--name-by", paramLabel = "summary|category", description = "Instead, name each event by its own.")
    private @Nullable NameBy nameBy;

    @Option(
            names = "--effect",
            paramLabel = "PERCENT",
            description = "What to assume of a calendar's coming events, such as +30%%.")
    private @Nullable String effect;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    private enum NameBy {
        SUMMARY,
        CATEGORY
    }

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        if (IcsFile.isCalendar(file)) {
            sendCalendar(settings, out);
        } else if (name != null || nameBy != null || effect != null) {
            throw new BadInputException(
                    "--name, --name-by and --effect are for a calendar, and " + file + " is not named .ics");
        } else {
            sendSeries(settings, out);
        }
    }

    private void sendSeries(Settings settings, PrintWriter out) {
        List<String> required = covariates.stream().map(String::strip).toList();
        List<String> wanted = Stream.concat(
                        required.stream(),
                        settings.jobs().stream().flatMap(job -> job.forecasts().calendarNames().stream()))
                .distinct()
                .toList();
        FileContent content = fileOptions.read(file, settings.jobs(), wanted, required, true);
        try (Cluster cluster = Cluster.connect(settings)) {
            // Covariates go first, so that the forecasts of these points have them.
            if (!content.covariates().isEmpty()) {
                CovariateSender sender = new CovariateSender(
                        cluster, settings.topics().covariates().get(0));
                long samples = sender.sendSamples(content.covariates(), this::tagged);
                out.printf(
                        Locale.ROOT,
                        "sent %,d samples of %,d covariates to %s%n",
                        samples,
                        content.covariates().size(),
                        sender.topic());
            }
            if (!content.series().isEmpty()) {
                String topic = settings.topics().firstInput();
                cluster.topics().createIfMissing(topic, settings.topics().partitions(), Map.of());
                try (PointProducer producer = new PointProducer(cluster, settings)) {
                    long points = producer.replay(
                            content.series().stream()
                                    .map(one -> oneToAStep(one, settings.jobs()))
                                    .toList(),
                            this::tagged);
                    out.printf(
                            Locale.ROOT,
                            "sent %,d points of %,d series to %s%n",
                            points,
                            content.series().size(),
                            topic);
                }
            }
        }
    }

    /** To a job that takes restated values, a step's second point would replace its first. */
    private RawSeries oneToAStep(RawSeries series, List<Job> jobs) {
        for (Job job : jobs) {
            Interval interval = job.steps().interval();
            if (interval != null && job.steps().restated() && job.matches(tagged(series.name()))) {
                Grid grid = new Grid(interval, job.steps().timeZone());
                SteppedSeries steps = SteppedSeries.of(series, grid, fileOptions.aggregationFor(job));
                if (steps.steps().length < series.values().length) {
                    LOG.warn(
                            "job {} takes restated values, so '{}' is sent with one point to a step, by {}",
                            job.name(),
                            Quoting.oneLine(series.name()),
                            fileOptions.aggregationFor(job).name().toLowerCase(Locale.ROOT));
                    return RawSeries.atSteps(series.name(), grid, steps.steps(), steps::valueAt);
                }
            }
        }
        return series;
    }

    private void sendCalendar(Settings settings, PrintWriter out) {
        if (name != null && (name.isBlank() || nameBy != null)) {
            throw new BadInputException("--name must not be blank, nor given with --name-by");
        }
        String fallback = name == null ? IcsFile.nameOf(file) : name.strip();
        Map<String, CovariateRecord> events = new LinkedHashMap<>();
        for (IcsFile.Event event : IcsFile.read(
                file, fileOptions.zone(settings.jobs()), Instant.now().plus(IcsFile.LOOK_AHEAD))) {
            List<String> own =
                    nameBy == null ? List.of() : nameBy == NameBy.SUMMARY ? event.summaries() : event.categories();
            for (String each : own.isEmpty() ? List.of(fallback) : own) {
                events.put(
                        each + "/" + event.id(),
                        CovariateSender.record(
                                each, tags, event, effect == null ? null : CalendarOptions.effect("--effect", effect)));
            }
        }
        try (Cluster cluster = Cluster.connect(settings)) {
            CovariateSender sender =
                    new CovariateSender(cluster, settings.topics().covariates().get(0));
            long cancelled = sender.replaceAll(CovariateSender.calendarPrefix(fallback, tags), events, old -> false);
            out.printf(
                    Locale.ROOT,
                    "sent %,d events to %s%s%n",
                    events.size(),
                    sender.topic(),
                    cancelled == 0 ? "" : ", and cancelled " + cancelled + " that the file no longer has");
            events.values().stream()
                    .map(CovariateRecord::name)
                    .distinct()
                    .forEach(each -> out.println("covariate: " + Quoting.oneLine(each)));
        }
    }

    private SeriesId tagged(String column) {
        return SeriesId.parse(column).over(tags);
    }
}
