package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.files.internal.plot.Plot;
import io.totostreams.files.internal.report.CovariateUses;
import io.totostreams.files.internal.report.FileForecast;
import io.totostreams.files.internal.report.ForecastNotes;
import io.totostreams.files.internal.report.ForecastPrinter;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Engines;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "forecast", description = "Forecasts from the end of a CSV file, and prints forecast CSV.")
final class ForecastCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(ForecastCommand.class);

    @Parameters(paramLabel = "FILE", description = "A column of times and a column for each series; may be gzipped.")
    private Path file;

    @Option(
            names = "--origin",
            paramLabel = "TIME",
            description = "The first step to forecast. Default: the file's end or, with columns of covariates,"
                    + " the step after the last value of a target.")
    private @Nullable String givenOrigin;

    @Option(
            names = "--ahead",
            paramLabel = "TIME",
            description = "Instead, the outlook: this far ahead, such as 7d, in steps of an hour.")
    private @Nullable String ahead;

    @Option(
            names = "--what-if",
            paramLabel = "FILE|NAME=URL",
            description = "A calendar of events that may come. Each series is forecast without them, and with them.")
    private List<String> whatIfs = List.of();

    @Option(names = "--plot", paramLabel = "FILE", description = Plot.HELP)
    private @Nullable Path plotFile;

    @Mixin
    private final ModelOptions modelOptions = new ModelOptions();

    @Mixin
    private final CovariateOptions covariateOptions = new CovariateOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Mixin
    private final TotalOptions totalOptions = new TotalOptions();

    @Override
    void run(PrintWriter out) {
        checkOptions();
        Engines.whileLoading(() -> forecast(out));
    }

    private void forecast(PrintWriter out) {
        Optional<Plot> plot = Optional.ofNullable(plotFile).map(Plot::new);
        SettingsTree tree = totalOptions.applyTo(fileOptions.applyTo(modelOptions.applyTo(new SettingsTree(Map.of()))));
        Settings settings = Settings.of(tree.setJobFlag("--ahead", "outlook", ahead));
        Job job = settings.jobs().get(0);
        covariateOptions
                .calendars()
                .add(whatIfs.stream().map(CalendarOptions.NamedCalendar::of).toList());
        CovariateOptions.Source source = covariateOptions.read(file, fileOptions, List.of(job));
        Grid grid = fileOptions.grid(file, source.content());
        JobGroup whole = JobGroup.of("file", grid, job, source.content().series())
                .with(source.on(grid, covariateOptions.names(job)));
        LongSummaryStatistics times = Arrays.stream(source.content().rowTimes()).summaryStatistics();
        long origin = origin(whole.group(), times);
        // Rows with no values count as empty steps, so that a file can name any context exactly.
        long steps = origin - grid.step(times.getMin());
        Model named = AnyModel.find(settings.modelOf(job));
        Cadence cadence = whole.job().cadence(named);
        Model model = steps < cadence.patchSize() ? forShortHistory(steps, grid, cadence) : named;
        long start = origin
                - (steps < cadence.patchSize()
                        ? steps
                        : Math.min(cadence.context(), steps - steps % cadence.patchSize()));
        SeasonalRequest request = request(whole, start, origin);
        CovariateUses.warnOfUnused(model, List.of(whole.group()));
        ForecastNotes.warnOfThinHistory(request, cadence.warmUpSteps());
        JobGroup plain = whatIfs.isEmpty()
                ? null
                : whole.with(source.withoutComing(whatIfs.size(), grid.startMillis(origin))
                        .on(grid, covariateOptions.names(job)));
        try (Model.Loaded loaded = model.load(settings.inference().compute(1));
                FileForecast forecast = new FileForecast(loaded, whole, plain, new ForecastPrinter(out, plot))) {
            forecast.run(request);
        }
        plot.ifPresent(Plot::write);
    }

    private void checkOptions() {
        if (ahead != null && (modelOptions.hasHorizon() || totalOptions.isGiven())) {
            throw new BadInputException("--ahead and " + (totalOptions.isGiven() ? "--total" : "--horizon")
                    + " both say how far to forecast; give one of them");
        }
        if (plotFile != null && totalOptions.isGiven()) {
            throw new BadInputException("--plot draws steps, and --total gives none; give one of them");
        }
    }

    private long origin(FileGroup group, LongSummaryStatistics rowTimes) {
        if (givenOrigin != null) {
            return group.grid().step(fileOptions.time("--origin", givenOrigin));
        }
        return group.covariates().columns().isEmpty() ? group.grid().step(rowTimes.getMax()) + 1 : group.endStep();
    }

    private Model forShortHistory(long steps, Grid grid, Cadence cadence) {
        String span = file + " spans " + Math.max(0, steps) + " steps of " + grid.interval()
                + (givenOrigin == null ? "" : " before --origin");
        if (steps < 2) {
            throw new BadInputException(span + ", and a forecast needs at least 2");
        }
        LOG.warn(
                "the history is short: {}, and the model needs {}; this is a plain forecast of level and trend",
                span,
                cadence.patchSize());
        return Members.forShortHistory();
    }

    private SeasonalRequest request(JobGroup whole, long start, long origin) {
        FileGroup group = whole.group();
        SeasonalRequest request = whole.request(start, origin);
        if (request.isEmpty()) {
            boolean excluded = group.series().values().stream()
                    .anyMatch(series -> series.lastObserved(start, origin).isPresent());
            throw new BadInputException(file + " has no value in its context, from "
                    + group.grid().start(start) + " on"
                    + (excluded
                            ? ForecastNotes.exclusionNote(group) + "; choose an --origin before the event or after it"
                            : ""));
        }
        if (group.endStep() < origin) {
            LOG.warn(
                    "the last {} steps of {} are empty; the forecast starts after them",
                    origin - group.endStep(),
                    file);
        }
        ForecastNotes.warnOfLeftOut(request.plain(), group);
        return request;
    }
}
