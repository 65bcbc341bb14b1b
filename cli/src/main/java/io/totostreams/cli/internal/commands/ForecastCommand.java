package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.plot.Plot;
import io.totostreams.files.internal.read.SeriesFile;
import io.totostreams.files.internal.report.CovariateUses;
import io.totostreams.files.internal.report.ForecastCsv;
import io.totostreams.files.internal.report.MeanWeights;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.History;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.backtest.FileGroup;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.Plausibility;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.pipeline.internal.settings.SeasonKeys;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

    /** As the service's {@code maxGroupSize} is by default. */
    private static final int MOST_IN_A_GROUP = 256;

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

    @Option(names = "--plot", paramLabel = "FILE", description = Plot.HELP)
    private @Nullable Path plotFile;

    @Mixin
    private final ModelOptions modelOptions = new ModelOptions();

    @Mixin
    private final CovariateOptions covariateOptions = new CovariateOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter out) {
        if (ahead != null && modelOptions.hasHorizon()) {
            throw new BadInputException("--ahead and --horizon both say how far to forecast; give one of them");
        }
        Optional<Plot> plot = Optional.ofNullable(plotFile).map(Plot::new);
        SettingsTree tree = fileOptions.applyTo(modelOptions.applyTo(new SettingsTree(Map.of())));
        Settings settings = Settings.of(ahead == null ? tree : tree.setJobFlag("--ahead", "outlook", ahead));
        Job job = settings.jobs().get(0);
        CovariateOptions.Source source = covariateOptions.read(file, fileOptions, List.of(job));
        SeriesFile.Content content = source.content();
        Grid grid = fileOptions.grid(file, content);
        JobGroup whole =
                JobGroup.of("file", grid, job, content.series()).with(source.on(grid, covariateOptions.names(job)));
        FileGroup group = whole.group();
        try (JobEngines engines = new JobEngines(settings, 0);
                Forecaster forecaster = new SeasonalForecaster(engines.of(job))) {
            Model model = engines.modelOf(job);
            ForecastRequest request = request(whole, content.rowTimes(), job.cadence(model));
            CovariateUses.warnOfUnused(model, List.of(group));
            Duration reach = job.seasons().outlook();
            if (reach == null) {
                warnOfThinHistory(request);
                print(
                        parts(request)
                                .map(part -> forecaster.forecast(List.of(part)).get(0)),
                        group,
                        plot,
                        out);
            } else {
                SeasonKeys.outlookFault(whole.job(), grid.interval()).ifPresent(fault -> {
                    throw new BadInputException(fault);
                });
                warnOfThinHistory(request);
                List<Outlook> outlooks = parts(request)
                        .flatMap(part -> Outlook.of(part, reach, group.covariates(), forecaster, model).stream())
                        .toList();
                if (outlooks.isEmpty()) {
                    throw new BadInputException("an outlook needs " + SeasonalSeries.DAYS_NEEDED
                            + " days of history before the day of its origin, and no series of " + file + " has them");
                }
                print(
                        outlooks.stream().map(Outlook::forecast),
                        group.rolledUp(outlooks.get(0).grid()),
                        plot,
                        out);
            }
        }
    }

    /**
     * The model holds every series of a group against every other, so its memory grows with the square of their number.
     */
    private static Stream<ForecastRequest> parts(ForecastRequest request) {
        int series = request.series().size();
        int parts = (series + MOST_IN_A_GROUP - 1) / MOST_IN_A_GROUP;
        if (parts > 1) {
            LOG.info("{} series are too many to read together, and are forecast in {} groups", series, parts);
        }
        return IntStream.range(0, parts)
                .mapToObj(part -> request.rows(part * series / parts, (part + 1) * series / parts));
    }

    private static void print(Stream<GroupForecast> parts, FileGroup group, Optional<Plot> plot, PrintWriter out) {
        Iterator<GroupForecast> forecasts = parts.iterator();
        GroupForecast first = forecasts.next();
        explain(first, group.grid());
        ForecastCsv csv = new ForecastCsv(out);
        print(first, group, plot, csv);
        forecasts.forEachRemaining(forecast -> print(forecast, group, plot, csv));
        plot.ifPresent(Plot::write);
    }

    private static void print(GroupForecast forecast, FileGroup group, Optional<Plot> plot, ForecastCsv csv) {
        ForecastRequest request = forecast.request();
        for (int row = 0; row < request.series().size(); row++) {
            String series = request.series().get(row);
            double[][] quantiles = forecast.quantiles()[row];
            if (!forecast.mix(row).weights().isEmpty()) {
                LOG.info(
                        "weights of {}: {}",
                        series,
                        MeanWeights.text(forecast.mix(row).weights()));
            }
            csv.add(series, group.grid(), request.origin(), quantiles);
            plot.ifPresent(drawn -> drawn.add("", group, series, request.origin(), quantiles));
        }
    }

    private static void warnOfThinHistory(ForecastRequest request) {
        long young = 0;
        long daysNeeded = 0;
        for (int row = 0; row < request.series().size(); row++) {
            History history = request.histories().get(row);
            long values = Arrays.stream(history.read(request.contextStart(), request.origin()))
                    .filter(value -> !Double.isNaN(value))
                    .count();
            if (values <= Plausibility.FEW_VALUES) {
                LOG.warn(
                        "'{}' has too few values in its context for more than a guess: {}",
                        request.series().get(row),
                        values);
            }
            long days = history instanceof SeasonalSeries series ? series.daysToBaseline(request.origin()) : 0;
            young += days > 0 ? 1 : 0;
            daysNeeded = Math.max(daysNeeded, days);
        }
        if (young > 0) {
            LOG.info(
                    "{} series too young for a baseline of the day and the week; days of history still needed: {}",
                    young,
                    daysNeeded);
        }
    }

    /** Rows with no values count as empty steps, so that a file can name any context exactly. */
    private ForecastRequest request(JobGroup whole, long[] rowTimes, Cadence cadence) {
        FileGroup group = whole.group();
        Grid grid = group.grid();
        LongSummaryStatistics times = Arrays.stream(rowTimes).summaryStatistics();
        long end = group.covariates().columns().isEmpty() ? grid.step(times.getMax()) + 1 : group.endStep();
        long origin = givenOrigin == null ? end : grid.step(fileOptions.time("--origin", givenOrigin));
        long steps = Math.min(cadence.context(), origin - grid.step(times.getMin()));
        if (steps < cadence.patchSize()) {
            throw new BadInputException(file + " spans " + Math.max(0, steps) + " steps of " + grid.interval()
                    + (givenOrigin == null ? "" : " before --origin") + ", and a forecast needs at least "
                    + cadence.patchSize());
        }
        long start = origin - steps / cadence.patchSize() * cadence.patchSize();
        ForecastRequest request = whole.request(start, origin);
        if (request.series().isEmpty()) {
            boolean excluded = group.series().values().stream()
                    .anyMatch(series -> series.lastObserved(start, origin).isPresent());
            throw new BadInputException(file + " has no value in its context, from " + grid.start(start) + " on"
                    + (excluded ? exclusionNote(group) + "; choose an --origin before the event or after it" : ""));
        }
        if (group.endStep() < origin) {
            LOG.warn(
                    "the last {} steps of {} are empty; the forecast starts after them",
                    origin - group.endStep(),
                    file);
        }
        group.series().keySet().stream()
                .filter(name -> !request.series().contains(name))
                .forEach(name -> LOG.warn(
                        "'{}' has no value from {} on{}, and is left out",
                        name,
                        grid.start(start),
                        Objects.requireNonNull(group.series().get(name))
                                        .lastObserved(start, origin)
                                        .isPresent()
                                ? exclusionNote(group)
                                : ""));
        return request;
    }

    /** Why a series whose context has values in the file has none to forecast from. */
    private static String exclusionNote(FileGroup group) {
        List<String> exclude = group.seasons().exclude();
        return exclude.isEmpty() ? "" : ", because --exclude " + String.join(",", exclude) + " covers them all";
    }

    private static void explain(GroupForecast forecast, Grid grid) {
        ForecastRequest request = forecast.request();
        for (Covariate covariate : request.covariates()) {
            Use use = Objects.requireNonNull(forecast.covariates().get(covariate.name()));
            if (use == Use.MISSING) {
                LOG.warn(
                        "covariate {}: missing; it needs values both before {} and from then on, in rows whose"
                                + " targets are empty",
                        covariate.name(),
                        grid.start(request.origin()));
            } else {
                boolean endsEarly = Double.isNaN(covariate.values()[covariate.values().length - 1]);
                LOG.info(
                        "covariate {}: {}{}",
                        covariate.name(),
                        use.label(),
                        endsEarly ? "; its last value stands in for the rest of the horizon" : "");
            }
        }
    }
}
