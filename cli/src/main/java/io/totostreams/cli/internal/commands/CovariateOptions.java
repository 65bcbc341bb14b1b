package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.read.IcsFile;
import io.totostreams.files.internal.read.SeriesFile;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.grid.Aggregation;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.SteppedSeries;
import io.totostreams.pipeline.internal.jobs.Job;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** The options that give a file's forecasts their covariates. */
final class CovariateOptions {
    private static final Logger LOG = LoggerFactory.getLogger(CovariateOptions.class);

    @Option(
            names = "--covariates",
            split = ",(?![^{]*})",
            splitSynopsisLabel = ",",
            paramLabel = "NAME",
            description = "What is known in advance: columns, calendars, or hour_of_day, day_of_week, weekend,"
                    + " first_of_month and last_of_month.")
    private List<String> names = List.of();

    @Option(
            names = "--calendar",
            paramLabel = "FILE",
            description = "An iCalendar file, as a covariate that is named after it.")
    private List<Path> calendarFiles = List.of();

    /** A file's targets, and all that may serve as their covariates. */
    record Source(SeriesFile.Content content, Calendar calendar) {
        Covariates on(Grid grid, List<String> wanted) {
            Map<String, SteppedSeries> columns = new HashMap<>();
            content.covariates().forEach(raw -> columns.put(raw.name(), SteppedSeries.of(raw, grid, Aggregation.MEAN)));
            return new Covariates(wanted, grid, columns, calendar);
        }
    }

    boolean isGiven() {
        return !names.isEmpty() || !calendarFiles.isEmpty();
    }

    /** Those that the options name or, failing that, the job's. A calendar that mutes or excludes need not be one. */
    List<String> names(Job job) {
        List<String> given = Stream.concat(
                        names.stream().map(String::strip),
                        calendarFiles.stream()
                                .map(IcsFile::nameOf)
                                .filter(name -> !job.alerts().muteDuring().contains(name)
                                        && !job.seasons().exclude().contains(name)))
                .distinct()
                .toList();
        return names.isEmpty()
                ? Stream.concat(job.forecasts().covariates().stream(), given.stream())
                        .distinct()
                        .toList()
                : given;
    }

    /** A covariate of a job may be missing, as on the stream; one that an option names must exist. */
    Source read(Path file, FileOptions fileOptions, List<Job> jobs) {
        List<String> all =
                jobs.stream().flatMap(job -> names(job).stream()).distinct().toList();
        List<String> calendars = calendarFiles.stream().map(IcsFile::nameOf).toList();
        jobs.stream()
                .flatMap(job -> job.seasons().exclude().stream())
                .distinct()
                .filter(name -> !calendars.contains(name))
                .forEach(name -> LOG.warn(
                        "nothing is excluded as '{}', since no --calendar has that name; a calendar is named after its"
                                + " file, without .ics{}",
                        name,
                        calendars.isEmpty() ? "" : ", and those given are " + String.join(", ", calendars)));
        List<String> required = names.stream()
                .map(String::strip)
                .filter(name -> BuiltIn.named(name).isEmpty() && !calendars.contains(name))
                .toList();
        SeriesFile.Content content = fileOptions.read(file, all, required, false);
        Instant last =
                Instant.ofEpochMilli(Arrays.stream(content.rowTimes()).max().orElseThrow());
        Calendar calendar = new Calendar();
        for (Path path : calendarFiles) {
            for (IcsFile.Event event : IcsFile.read(path, fileOptions.zone(jobs), last.plus(IcsFile.LOOK_AHEAD))) {
                calendar.put(
                        path + "/" + event.id(),
                        new CalendarEntry(
                                IcsFile.nameOf(path),
                                Map.of(),
                                event.start().toEpochMilli(),
                                event.end().toEpochMilli(),
                                1));
            }
        }
        return new Source(content, calendar);
    }
}
