package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.files.internal.plot.Plot;
import io.totostreams.files.internal.report.CovariateUses;
import io.totostreams.files.internal.report.ForecastCsv;
import io.totostreams.files.internal.report.MeanWeights;
import io.totostreams.files.internal.report.Scoreboard;
import io.totostreams.files.internal.report.TotalsCsv;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.runner.Backtest;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.Scores;
import io.totostreams.pipeline.internal.runner.TotalsBacktest;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backtest",
        description = {
            "Forecasts a CSV file at many origins, each from earlier data only, and scores the result.",
            "With --config or --set, groups, origins and contexts are those of the stream."
        })
final class BacktestCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(BacktestCommand.class);
    private static final int DEFAULT_STRIDE = 32;
    private static final long MAX_ORIGINS = 10_000_000;

    @Parameters(paramLabel = "FILE", description = "A column of times and a column for each series; may be gzipped.")
    private Path file;

    @Option(names = "--from", paramLabel = "TIME", description = "The first origin. Default: the file's last fifth.")
    private @Nullable String from;

    @Option(
            names = "--stride",
            paramLabel = "N",
            description = "Steps between origins. Default: 32, or about a day for --total.")
    private @Nullable Integer stride;

    @Option(names = "--forecasts", paramLabel = "OUT", description = "Also write every forecast to this CSV file.")
    private @Nullable Path forecastsFile;

    @Option(names = "--no-cache", description = "Run every forecast from scratch: the same numbers, more slowly.")
    private boolean noCache;

    @Option(names = "--plot", paramLabel = "FILE", description = Plot.HELP)
    private @Nullable Path plotFile;

    @Mixin
    private final JobOptions jobOptions = new JobOptions();

    @Mixin
    private final TotalOptions totalOptions = new TotalOptions();

    /** What is done with one group at its origins. */
    private interface Work {
        void run(JobGroup one, Backtest plan, Runnable originDone);
    }

    private final Scores scores = new Scores();
    private final CovariateUses covariateUses = new CovariateUses();
    private final MeanWeights weights = new MeanWeights();
    private Optional<Plot> plot = Optional.empty();
    private long forecasts;
    private long fromCache;

    @Override
    void run(PrintWriter out) {
        plot = Optional.ofNullable(plotFile).map(Plot::new);
        Settings settings = jobOptions.settings(totalOptions::applyTo);
        if (plotFile != null && totalOptions.isGiven()) {
            throw new BadInputException("--plot draws steps, and --total gives none; give one of them");
        }
        if (totalOptions.hasBudget()) {
            LOG.warn(
                    "a backtest scores totals and has no use for --budget; 'detect' shows when a budget would have alerted");
        }
        List<JobGroup> groups = jobOptions.groups(file, settings, (job, series) -> "file");
        try (JobEngines engines =
                new JobEngines(settings, noCache ? 0 : settings.inference().memoryBudget())) {
            groups.stream()
                    .collect(Collectors.groupingBy(
                            one -> engines.modelOf(one.job()),
                            Collectors.mapping(JobGroup::group, Collectors.toList())))
                    .forEach(CovariateUses::warnOfUnused);
            if (totalOptions.isGiven()) {
                TotalsBacktest totals = new TotalsBacktest();
                writing(writer -> runTotals(groups, engines, totals, new TotalsCsv(writer)));
                Scoreboard.print(out, totals);
                return;
            }
            writing(writer -> runAll(groups, engines, forecastsFile == null ? null : new ForecastCsv(writer)));
        }
        covariateUses.lines().forEach(out::println);
        weights.line().ifPresent(out::println);
        Scoreboard.print(out, scores, forecasts, fromCache);
        plot.ifPresent(Plot::write);
    }

    private Backtest plan(FileGroup group, Schedule schedule) {
        Grid grid = group.grid();
        long first = group.firstStep();
        long end = group.endStep();
        Long start = from == null ? null : grid.step(jobOptions.time("--from", from));

        long earliest = first + schedule.cadence().patchSize();
        long origin = start == null ? Math.max(earliest, end - (end - first) / 5) : start;
        if (origin < earliest) {
            throw new BadInputException(
                    "--from " + from + " leaves less than " + schedule.cadence().patchSize()
                            + " steps of history; the earliest origin is " + grid.start(earliest));
        }
        // A step short of a day, so that origins fall at every time of day.
        int usual = totalOptions.isGiven()
                ? (int) Math.max(
                        1, Duration.ofDays(1).toMillis() / grid.interval().meanMillis() - 1)
                : DEFAULT_STRIDE;
        int steps = stride == null ? usual : Require.positive("--stride", stride);
        if ((end - origin) / steps > MAX_ORIGINS) {
            throw new BadInputException(file + " runs from " + grid.start(first) + " to " + grid.start(end)
                    + ", which gives over " + MAX_ORIGINS + " origins; check its times, or give --from or --stride");
        }
        return Backtest.every(steps, origin, group, schedule);
    }

    /** The work writes to {@code --forecasts}, if that is given. */
    private void writing(Consumer<Writer> work) {
        Path target = forecastsFile;
        if (target == null) {
            work.accept(Writer.nullWriter());
            return;
        }
        try {
            if (Files.exists(target) && Files.isSameFile(target, file)) {
                throw new BadInputException("--forecasts would overwrite the input, " + file);
            }
            // A pipe or a device cannot be replaced by a rename.
            boolean direct = Files.exists(target) && !Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS);
            try (PendingFile pending = new PendingFile(target)) {
                try (Writer writer = Files.newBufferedWriter(direct ? target : pending.path())) {
                    work.accept(writer);
                }
                if (!direct) {
                    pending.commit();
                }
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(target, e);
        } catch (UncheckedIOException e) {
            throw FileErrors.cannotWrite(target, Objects.requireNonNull(e.getCause()));
        }
    }

    private void runAll(List<JobGroup> groups, JobEngines engines, @Nullable ForecastCsv csv) {
        boolean severalJobs =
                groups.stream().map(one -> one.job().name()).distinct().count() > 1;
        Function<JobGroup, Consumer<Backtest.Result>> recorder =
                one -> result -> record(severalJobs ? one.job().name() + "/" : "", one.group(), result, csv);
        if (jobOptions.followsSettings() && stride == null) {
            runLikeTheStream(groups, engines, recorder);
        } else {
            atStrides(groups, engines, (one, plan, done) -> plan.run(engines.of(one.job()), recorder.apply(one), done));
        }
        if (forecasts == 0) {
            FileGroup group = groups.get(0).group();
            throw new BadInputException(file + " has " + (group.endStep() - group.firstStep()) + " steps of "
                    + group.grid().interval() + ", ending at " + group.grid().start(group.endStep())
                    + ", which leaves no origin"
                    + (from == null ? " after the history that a first forecast needs" : " from " + from + " on"));
        }
    }

    private void runLikeTheStream(
            List<JobGroup> groups, JobEngines engines, Function<JobGroup, Consumer<Backtest.Result>> recorder) {
        long fromMillis = from == null ? Long.MIN_VALUE : jobOptions.time("--from", from);
        try (Progress progress = new Progress(
                "forecasting", groups.stream().mapToLong(JobGroup::pointCount).sum())) {
            groups.forEach(
                    one -> one.backtest(engines.of(one.job()), fromMillis, recorder.apply(one), progress::advance));
        }
    }

    /** All groups are planned first, so that a fault in any shows before the work starts. */
    private void atStrides(List<JobGroup> groups, JobEngines engines, Work work) {
        List<Backtest> plans = groups.stream()
                .map(one -> plan(one.group(), one.schedule(engines.modelOf(one.job()))))
                .toList();
        long origins = plans.stream().mapToLong(plan -> plan.origins().length).sum();
        try (Progress progress = new Progress("forecasting", origins)) {
            for (int i = 0; i < groups.size(); i++) {
                work.run(groups.get(i), plans.get(i), progress::advance);
            }
        }
    }

    private void runTotals(List<JobGroup> groups, JobEngines engines, TotalsBacktest totals, TotalsCsv csv) {
        atStrides(groups, engines, (one, plan, done) -> totals.run(one, plan, engines.of(one.job()), csv::add, done));
    }

    private void record(String prefix, FileGroup group, Backtest.Result result, @Nullable ForecastCsv csv) {
        forecasts++;
        fromCache += result.fromCache() ? 1 : 0;
        scores.add(prefix + result.series(), group, result);
        covariateUses.add(result.covariates());
        weights.add(result.weights());
        plot.ifPresent(drawn -> drawn.add(prefix, group, result.series(), result.origin(), result.quantiles()));
        if (csv != null) {
            csv.add(result.series(), group.grid(), result.origin(), result.quantiles());
        }
    }
}
