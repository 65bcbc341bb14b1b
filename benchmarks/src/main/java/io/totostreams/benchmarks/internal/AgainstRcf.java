package io.totostreams.benchmarks.internal;

import com.amazon.randomcutforest.config.TransformMethod;
import com.amazon.randomcutforest.parkservices.RCFCaster;
import com.amazon.randomcutforest.parkservices.config.Calibration;
import com.amazon.randomcutforest.returntypes.RangeVector;
import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.IntervalInference;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.features.Gaps;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.files.internal.read.SeriesFile;
import io.totostreams.files.internal.read.Spelling;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.toto.GrowingContext;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.runner.Backtest;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.Score;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The starter and Random Cut Forest's {@code RCFCaster} on the same series and origins, each on one thread. */
public final class AgainstRcf {
    private static final int HORIZON = 48;
    private static final int STRIDE = 32;
    private static final int MAX_ORIGINS = 60;
    private static final int HISTORY_STEPS = 2048;
    /** OpenSearch makes the shingle a third of the horizon. */
    private static final int SHINGLE = HORIZON / 3;
    /** The normal distribution's deciles, as shares of its ninth. */
    private static final double[] BAND_SHARES = {1, 0.657, 0.409, 0.198, 0};

    /** Ample for one series. */
    private static final int CACHE_BYTES = 16 << 20;

    /** The forecasts are by their origins. */
    private record Run(Map<Long, double[][]> forecasts, double microsPerPoint) {}

    private final Map<String, DoubleSummaryStatistics> figures = new LinkedHashMap<>();

    private AgainstRcf() {}

    /** Takes CSV files, and uses the first series of each. */
    public static void main(String[] files) {
        AgainstRcf race = new AgainstRcf();
        try (Model.Loaded starter = Members.find(Models.STARTER).load(Compute.cpu(1))) {
            for (String file : files) {
                FileContent content = read(file);
                Grid grid = new Grid(
                        new IntervalInference()
                                .add(content.rowTimes())
                                .result()
                                .orElseThrow(
                                        () -> new BadInputException(file + " has too few rows to have an interval")),
                        ZoneOffset.UTC);
                race.run(
                        FileGroup.of(
                                file, grid, Aggregation.MEAN, content.series().subList(0, 1)),
                        starter);
            }
        }
        System.out.println("geometric means, scored every " + STRIDE
                + " steps; RCFCaster forecasts at every step, and is timed with its warm-up:");
        race.figures.forEach((name, logs) -> System.out.printf(
                Locale.ROOT, "%-36s %10.3f over %d series%n", name, Math.exp(logs.getAverage()), logs.getCount()));
    }

    static FileContent read(String file) {
        return SeriesFile.read(
                Path.of(file),
                new Spelling(null, null, null, null, null, ZoneOffset.UTC),
                new SeriesFile.Wanted(List.of(), List.of(), List.of(), false));
    }

    private void run(FileGroup group, Model.Loaded starter) {
        SteppedSeries series = group.series().values().iterator().next();
        // The last fifth is scored, as by backtest.
        long from =
                series.endStep() - STRIDE * Math.min(MAX_ORIGINS, (series.endStep() - series.firstStep()) / 5 / STRIDE);
        Backtest backtest = Backtest.every(
                STRIDE,
                from,
                group,
                new Schedule("file", new Cadence(STRIDE, HISTORY_STEPS, HORIZON, STRIDE), GrowingContext.INSTANCE));
        Map<String, Run> runs = new LinkedHashMap<>();
        runs.put("starter", runStarter(backtest, starter));
        runs.put("RCFCaster", runRcf(series, from));
        runs.forEach((name, run) -> {
            Score score =
                    new Score(series, group.grid(), group.grid().interval().season());
            run.forecasts().forEach(score::add);
            note(name + ", µs a point", run.microsPerPoint());
            note(name + ", WQL over seasonal naive", score.quantileLoss() / score.naiveMae());
        });
    }

    private static Run runStarter(Backtest backtest, Model.Loaded starter) {
        Map<Long, double[][]> forecasts = new TreeMap<>();
        try (Forecaster forecaster = starter.newEngine(CACHE_BYTES).newForecaster()) {
            long started = System.nanoTime();
            backtest.runUnaided(forecaster, result -> forecasts.put(result.origin(), result.quantiles()), () -> {});
            return new Run(forecasts, (System.nanoTime() - started) / 1e3 / STRIDE / forecasts.size());
        }
    }

    /** It forecasts at every point, as it must to calibrate its band. */
    private static Run runRcf(SteppedSeries series, long from) {
        Map<Long, double[][]> forecasts = new TreeMap<>();
        RCFCaster caster = RCFCaster.builder()
                .dimensions(SHINGLE)
                .shingleSize(SHINGLE)
                .forecastHorizon(HORIZON)
                .numberOfTrees(50)
                .internalShinglingEnabled(true)
                .outputAfter(32)
                .transformMethod(TransformMethod.NORMALIZE)
                .calibration(Calibration.MINIMAL)
                .randomSeed(1)
                .build();
        long first = Math.max(series.firstStep(), from - HISTORY_STEPS);
        double[] values = Gaps.fill(series.read(first, series.endStep() - 1), 1);
        long started = System.nanoTime();
        for (int i = 0; i < values.length; i++) {
            RangeVector band =
                    caster.process(new double[] {values[i]}, first + i).getTimedForecast().rangeVector;
            long origin = first + i + 1;
            if (origin >= from && (origin - from) % STRIDE == 0) {
                forecasts.put(origin, deciles(band));
            }
        }
        return new Run(forecasts, (System.nanoTime() - started) / 1e3 / values.length);
    }

    /** Its band is meant to run from q0.1 to q0.9. */
    private static double[][] deciles(RangeVector band) {
        return IntStream.range(0, 9)
                .mapToObj(level -> Stats.map(
                        HORIZON,
                        step -> band.values[step]
                                + BAND_SHARES[Math.min(level, 8 - level)]
                                        * ((level < 4 ? band.lower : band.upper)[step] - band.values[step])))
                .toArray(double[][]::new);
    }

    private void note(String figure, double value) {
        if (value > 0 && Double.isFinite(value)) {
            figures.computeIfAbsent(figure, name -> new DoubleSummaryStatistics())
                    .accept(Math.log(value));
        }
    }
}
