package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.files.internal.read.IcsFile;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.pipeline.internal.config.Job;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that give a file's forecasts their covariates. */
final class CovariateOptions {
    private static final Logger LOG = LoggerFactory.getLogger(CovariateOptions.class);

    @Option(
            names = "--covariates",
            split = ",(?![^{]*})",
            splitSynopsisLabel = ",",
            paramLabel = "NAME",
            description = "What is known in advance: columns, calendars, hour_of_day, day_of_week, weekend,"
                    + " first_of_month, last_of_month, and public holidays such as holidays_us or holidays_au_vic.")
    private List<String> names = List.of();

    @Mixin
    private final CalendarOptions calendarOptions = new CalendarOptions();

    /** A file's targets, and all that may serve as their covariates. */
    record Source(FileContent content, List<Map<String, CalendarEntry>> calendars) {
        /** Without the events of the last few calendars that start from a time on. */
        Source withoutComing(int lastCalendars, long fromMillis) {
            List<Map<String, CalendarEntry>> fewer = new ArrayList<>(calendars);
            fewer.subList(fewer.size() - lastCalendars, fewer.size()).replaceAll(entries -> {
                Map<String, CalendarEntry> past = new LinkedHashMap<>(entries);
                past.values().removeIf(entry -> entry.startMillis() >= fromMillis);
                return past;
            });
            return new Source(content, fewer);
        }

        Covariates on(Grid grid, List<String> wanted) {
            Calendar calendar = new Calendar();
            calendars.forEach(entries -> entries.forEach(calendar::put));
            Map<String, SteppedSeries> columns = new HashMap<>();
            content.covariates().forEach(raw -> columns.put(raw.name(), SteppedSeries.of(raw, grid, Aggregation.MEAN)));
            return new Covariates(wanted, grid, columns, calendar);
        }
    }

    boolean isGiven() {
        return !names.isEmpty() || !calendarOptions.names().isEmpty();
    }

    CalendarOptions calendars() {
        return calendarOptions;
    }

    /** Those that the options name or, failing that, the job's. A calendar that mutes or excludes need not be one. */
    List<String> names(Job job) {
        List<String> given = Stream.concat(
                        names.stream().map(String::strip),
                        calendarOptions.names().stream()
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
        List<String> calendars = calendarOptions.names();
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
                .filter(name -> !BuiltIn.exists(name) && !calendars.contains(name))
                .toList();
        FileContent content = fileOptions.read(file, jobs, all, required, false);
        Instant last =
                Instant.ofEpochMilli(Arrays.stream(content.rowTimes()).max().orElseThrow());
        return new Source(content, calendarOptions.read(fileOptions.zone(jobs), last.plus(IcsFile.LOOK_AHEAD)));
    }
}
