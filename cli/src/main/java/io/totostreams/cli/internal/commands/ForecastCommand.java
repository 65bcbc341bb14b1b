package io.totostreams.cli.internal.commands;

import io.totostreams.cli.internal.files.SeriesFile;
import io.totostreams.cli.internal.report.ForecastCsv;
import io.totostreams.forecaster.internal.backtest.FileGroup;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.jobs.Cadence;
import io.totostreams.forecaster.internal.jobs.Job;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.BadInputException;
import io.totostreams.streams.internal.settings.Settings;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "forecast", description = "Forecasts from the end of a CSV file, and prints forecast CSV.")
final class ForecastCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(ForecastCommand.class);

    @Parameters(paramLabel = "FILE", description = "A column of times and a column for each series; may be gzipped.")
    private Path file;

    @Mixin
    private final ModelOptions modelOptions = new ModelOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = new SettingsOptions().load(modelOptions.overrides());
        Job job = modelOptions.applyTo(settings.jobs().get(0), fileOptions.interval());
        SeriesFile.Content content = fileOptions.read(file);
        Grid grid = fileOptions.grid(file, content);
        FileGroup group = FileGroup.of("file", grid, job.aggregation(), content.series());
        try (Network network = ModelOptions.load(settings);
                Forecaster forecaster = new Engine(network, 0).newForecaster()) {
            ForecastRequest request = request(group, content.rowTimes(), job.cadence(network.dimensions()));
            GroupForecast forecast = forecaster.forecast(List.of(request)).get(0);
            ForecastCsv csv = new ForecastCsv(out);
            for (int row = 0; row < request.series().size(); row++) {
                csv.add(request.series().get(row), grid, request.origin(), forecast.quantiles()[row]);
            }
        }
    }

    /** Rows with no values count as empty steps, so that a file can name any context exactly. */
    private ForecastRequest request(FileGroup group, long[] rowTimes, Cadence cadence) {
        Grid grid = group.grid();
        LongSummaryStatistics times = Arrays.stream(rowTimes).summaryStatistics();
        long origin = grid.step(times.getMax()) + 1;
        long steps = Math.min(cadence.context(), origin - grid.step(times.getMin()));
        if (steps < cadence.patchSize()) {
            throw new BadInputException(file + " spans " + steps + " steps of " + grid.interval()
                    + ", and a forecast needs at least " + cadence.patchSize());
        }
        long start = origin - steps / cadence.patchSize() * cadence.patchSize();
        ForecastRequest request = ForecastRequest.of(group.key(), start, origin, cadence.horizon(), group.series());
        if (request.series().isEmpty()) {
            throw new BadInputException(file + " has no value in its context, from " + grid.start(start) + " on");
        }
        if (group.endStep() < origin) {
            LOG.warn(
                    "the last {} steps of {} are empty; the forecast starts after them",
                    origin - group.endStep(),
                    file);
        }
        group.series().keySet().stream()
                .filter(name -> !request.series().contains(name))
                .forEach(name -> LOG.warn("'{}' has no value from {} on, and is left out", name, grid.start(start)));
        return request;
    }
}
