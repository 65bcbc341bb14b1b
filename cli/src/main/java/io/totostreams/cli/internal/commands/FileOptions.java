package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.read.Midnights;
import io.totostreams.files.internal.read.SeriesFile;
import io.totostreams.files.internal.read.Spelling;
import io.totostreams.files.internal.read.Spelling.DateOrder;
import io.totostreams.files.internal.read.Spelling.DecimalMark;
import io.totostreams.files.internal.read.Times;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.forecaster.internal.grid.IntervalInference;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that reads a CSV file. */
final class FileOptions {
    @Option(
            names = "--interval",
            paramLabel = "STEP",
            description = "The length of a step, such as 300s, 1h, 1d or 1mo. Default: inferred.")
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
            description = "The column of series names in a long-format file. Default: detected.")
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

    SeriesFile.Content read(Path file) {
        return read(file, List.of(), List.of(), false);
    }

    /** {@link SeriesFile.Wanted} explains the arguments. */
    SeriesFile.Content read(Path file, List<String> covariates, List<String> required, boolean targetsOptional) {
        Spelling spelling = new Spelling(encoding, timeColumn, seriesColumn, dateOrder, decimal, zone());
        return SeriesFile.read(file, spelling, new SeriesFile.Wanted(targets, covariates, required, targetsOptional));
    }

    ZoneId zone() {
        return zone == null ? ZoneOffset.UTC : zone;
    }

    /** For a calendar, whose all-day events should fall on the jobs' own days. */
    ZoneId zone(List<Job> jobs) {
        List<ZoneId> ofJobs =
                jobs.stream().map(job -> job.steps().timeZone()).distinct().toList();
        return zone == null && ofJobs.size() == 1 ? ofJobs.get(0) : zone();
    }

    /** {@code --interval} outranks the interval of every job. */
    SettingsTree applyTo(SettingsTree tree) {
        return interval == null ? tree : tree.setJobFlag("--interval", "interval", interval.toString());
    }

    private Optional<Interval> interval() {
        return Optional.ofNullable(interval);
    }

    Grid grid(Path file, SeriesFile.Content content) {
        Interval step = interval()
                .or(() -> new IntervalInference().add(content.rowTimes()).result())
                .orElseThrow(() -> new BadInputException(
                        file + " has a single time, so it has no interval; a forecast needs more rows"));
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
