package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.files.internal.read.Currencies;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.files.internal.read.LineItems;
import io.totostreams.files.internal.read.Midnights;
import io.totostreams.files.internal.read.SeriesFile;
import io.totostreams.files.internal.read.Spelling;
import io.totostreams.files.internal.read.Spelling.DateOrder;
import io.totostreams.files.internal.read.Spelling.DecimalMark;
import io.totostreams.files.internal.read.SumOfSeries;
import io.totostreams.files.internal.read.Times;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.config.TotalsRule;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that reads a CSV file. */
final class FileOptions {
    @Option(
            names = "--interval",
            paramLabel = "STEP",
            description = "The length of a step, such as 300s, 1h, 1d, 1bd or 1mo. Default: inferred.")
    private @Nullable Interval interval;

    @Option(
            names = "--targets",
            split = ",(?![^{]*})",
            splitSynopsisLabel = ",",
            paramLabel = "COLUMN",
            description = "The series to use. Default: every numeric column.")
    private List<String> targets = List.of();

    @Option(names = "--time-column", paramLabel = "COLUMN", description = "Default: detected.")
    private @Nullable String timeColumn;

    @Option(
            names = "--series-column",
            paramLabel = "COLUMN",
            description =
                    "The columns, with commas between, that name the series of a long-format file. Default: detected.")
    private @Nullable String seriesColumn;

    @Option(
            names = "--time-zone",
            paramLabel = "ZONE",
            description = "The zone of times that name none, and of calendar steps. Default: UTC.")
    private @Nullable ZoneId zone;

    @Option(names = "--date-order", paramLabel = "dmy|mdy", description = "How to read 01/02/2026. Default: detected.")
    private @Nullable DateOrder dateOrder;

    @Option(names = "--decimal", paramLabel = "point|comma", description = "The decimal mark. Default: detected.")
    private @Nullable DecimalMark decimal;

    @Option(names = "--encoding", paramLabel = "NAME", description = "Such as windows-1251. Default: detected.")
    private @Nullable Charset encoding;

    @Option(
            names = "--aggregation",
            paramLabel = "mean|sum|min|max|last",
            description = "How several values in one step become one. Default: mean.")
    private @Nullable Aggregation aggregation;

    @Option(names = "--sum", paramLabel = "NAME", description = "Adds the sum of the file's series as one more series.")
    private @Nullable String sum;

    FileContent read(Path file) {
        return read(file, List.of(), List.of(), List.of(), false);
    }

    /** {@link SeriesFile.Wanted} explains the last three arguments. */
    FileContent read(
            Path file, List<Job> jobs, List<String> covariates, List<String> required, boolean targetsOptional) {
        Spelling spelling = new Spelling(encoding, timeColumn, seriesColumn, dateOrder, decimal, zone());
        List<String> columns =
                targets.stream().filter(target -> !target.strip().equals(sum)).toList();
        FileContent content =
                SeriesFile.read(file, spelling, new SeriesFile.Wanted(columns, covariates, required, targetsOptional));
        List<Job> adding = jobs.stream().filter(this::addsUp).toList();
        if (content.isBill() && (aggregation == null || aggregation == Aggregation.SUM)) {
            content = LineItems.bySteps(file, content, gridOf(stepOfBill(jobs), content));
        } else if (!adding.isEmpty()) {
            boolean daily = inferGrid(content)
                    .filter(grid ->
                            grid.interval().meanMillis() >= Duration.ofDays(1).toMillis())
                    .isPresent();
            content = LineItems.addedUp(
                    file, content, name -> adding.stream().noneMatch(job -> isCounter(job, name)), daily);
        }
        if (aggregation == null) {
            // With --interval, merging within a step is expected, unless the steps are then added up.
            content.warnOfMerging(
                    file,
                    interval == null || !adding.isEmpty() ? inferGrid(content).orElse(null) : null);
        }
        return sum == null ? content : withSum(file, content, sum, columns);
    }

    /** A day, unless the option or a job asks for another step. */
    private Interval stepOfBill(List<Job> jobs) {
        return Optional.ofNullable(interval)
                .or(() -> jobs.stream()
                        .flatMap(job -> Stream.ofNullable(job.steps().interval()))
                        .min(Comparator.comparingLong(Interval::meanMillis)))
                .orElse(new Interval(1, Interval.Unit.DAYS));
    }

    private static boolean isCounter(Job job, String series) {
        return job.steps().kinds().inFile(SeriesId.parse(series)) == Kind.COUNTER;
    }

    /** Adds the series of {@code --sum}. {@code columns} are the targets other than that series. */
    private FileContent withSum(Path file, FileContent content, String name, List<String> columns) {
        if (columns.isEmpty()) {
            SumOfSeries.checkParts(file, content);
        }
        Currencies.requireOne(file, content, content.series());
        RawSeries added = SumOfSeries.of(
                name, content.series(), grid(file, content), Objects.requireNonNullElse(aggregation, Aggregation.MEAN));
        // Naming the sum as a target leaves out those of its parts that are not named too.
        boolean partsNamed = content.series().stream().anyMatch(part -> columns.contains(part.name()))
                || (!columns.isEmpty() && !content.isLong());
        return content.with(Stream.concat(
                        columns.size() < targets.size() && !partsNamed ? Stream.empty() : content.series().stream(),
                        Stream.of(added))
                .toList());
    }

    /** The aggregation of the option or else of a job. */
    Aggregation aggregationFor(Job job) {
        return Objects.requireNonNullElse(aggregation, job.steps().aggregation());
    }

    /** Whether a job's totals are sums of amounts. */
    private boolean addsUp(Job job) {
        return job.totals() != null
                && job.totals().measureOf(Kind.GAUGE) == TotalsRule.Measure.SUM
                && (aggregationFor(job) == Aggregation.SUM
                        || (aggregation == null && aggregationFor(job) == Aggregation.MEAN));
    }

    ZoneId zone() {
        return zone == null ? ZoneOffset.UTC : zone;
    }

    ZoneId zone(List<Job> jobs) {
        return zone == null ? Job.commonZone(jobs) : zone;
    }

    /** {@code --interval} outranks the interval of every job. */
    SettingsTree applyTo(SettingsTree tree) {
        return tree.setJobFlag("--aggregation", "aggregation", aggregation)
                .setJobFlag("--interval", "interval", interval);
    }

    Grid grid(Path file, FileContent content) {
        return inferGrid(content)
                .orElseThrow(() -> new BadInputException(file
                        + " has a single time for each series, so it has no interval; a forecast needs more rows"));
    }

    private Optional<Grid> inferGrid(FileContent content) {
        return Optional.ofNullable(interval).or(() -> content.interval(zone)).map(step -> gridOf(step, content));
    }

    private Grid gridOf(Interval step, FileContent content) {
        return zone == null
                ? Midnights.grid(step, content.rowTimes())
                : new Grid(step, zone).alignedTo(content.rowTimes());
    }

    /** Reads the value of an option such as {@code --from}, to epoch milliseconds. */
    long time(String option, String text) {
        return Times.parse(text.strip(), Objects.requireNonNullElse(dateOrder, DateOrder.DMY), zone())
                .orElseThrow(() ->
                        new BadInputException(option + " '" + text + "' is not a time such as 2026-03-01T12:00:00Z"));
    }
}
