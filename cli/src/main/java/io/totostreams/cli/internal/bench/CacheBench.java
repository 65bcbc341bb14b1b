package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.files.internal.report.TextTable;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.CachingEngine;
import io.totostreams.forecaster.internal.toto.GrowingContext;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Times the forecaster with and without its cache, on the same requests. A repeat is one whole cycle of growth, so each
 * lane's rebuild is in it, as are scaling and every copy. From scratch is slow, so it runs on a sample of the rounds.
 */
public final class CacheBench {
    static final List<String> HEADINGS = List.of("", "median", "min", "max");

    private static final int SCRATCH_ROUNDS_PER_CYCLE = 5;
    private static final int SCRATCH_GROUPS = 32;

    private final Network network;
    private final Network fp32;
    private final Cadence cadence;
    private final int groups;
    private final int roundsPerCycle;
    private final List<SteppedSeries> histories = new ArrayList<>();
    private long forecasts;
    private long fromCache;
    private double worstDifference;

    /** From scratch is always {@code fp32}, so that every precision is compared with the same run. */
    public CacheBench(Network network, Network fp32, Cadence cadence, int groups) {
        this.fp32 = fp32;
        this.network = network;
        this.cadence = cadence;
        this.groups = groups;
        this.roundsPerCycle =
                (cadence.maxPatches() - GrowingContext.INSTANCE.minPatches(cadence) + 1) * cadence.lanes();
    }

    public void run(int repeats, boolean halfBudget, double peakFlops, PrintWriter out) {
        int warmUp = 4 * cadence.lanes();
        int rounds = warmUp + repeats * roundsPerCycle;
        makeHistories(cadence.context() + (rounds + 1L) * cadence.refresh());
        double[] cachedMillis = new double[repeats];
        double[] scratchMillis = new double[repeats];
        CachingEngine ample = new CachingEngine(network, Long.MAX_VALUE);
        long neededBytes;
        try (Forecaster cached = ample.newForecaster();
                Forecaster scratch = new CachingEngine(fp32, 0).newForecaster();
                Progress progress = new Progress("timing", rounds)) {
            IntStream.range(0, warmUp).forEach(round -> cached.forecast(requests(round)));
            for (int repeat = 0; repeat < repeats; repeat++) {
                double[] millis = cycle(warmUp + repeat * roundsPerCycle, cached, scratch, progress);
                cachedMillis[repeat] = millis[0];
                scratchMillis[repeat] = millis[1];
            }
            neededBytes = ample.cacheBytes();
        }
        double[] ratios = Stats.map(repeats, repeat -> scratchMillis[repeat] / cachedMillis[repeat]);
        out.printf(Locale.ROOT, "%d groups, %d repeats of %d rounds%n%n", groups, repeats, roundsPerCycle);
        TextTable.print(
                out,
                List.of(
                        HEADINGS,
                        row("from scratch, ms per forecast", scratchMillis),
                        row("cached, ms per forecast", cachedMillis),
                        row("ratio", ratios)));
        out.printf(Locale.ROOT, "%nserved from the cache: %.1f%%%n", 100.0 * fromCache / forecasts);
        out.printf(Locale.ROOT, "largest difference between the two: %.1e of the spread%n", worstDifference);
        // Only the tokens that each forecast must have, so rebuilds and attention count as overhead.
        double flops = 2.0
                * network.model().parameterCount()
                * Math.ceil((double) cadence.horizon() / network.model().stepsPredicted())
                * 1000
                / Stats.quantile(Stats.sorted(cachedMillis), 0.5);
        out.printf(
                Locale.ROOT,
                "useful work: %.0f GFLOP/s, %.0f%% of this machine's fp32 matrix product, %.0f%n",
                flops / 1e9,
                100 * flops / peakFlops,
                peakFlops / 1e9);
        if (halfBudget) {
            out.printf(
                    Locale.ROOT, "served from half the cache: %.1f%%%n", hitPercent(neededBytes / 2, warmUp, rounds));
        }
    }

    private double hitPercent(long budgetBytes, int warmUp, int rounds) {
        try (Forecaster forecaster = new CachingEngine(network, budgetBytes).newForecaster()) {
            IntStream.range(0, warmUp).forEach(round -> forecaster.forecast(requests(round)));
            return IntStream.range(warmUp, rounds)
                    .boxed()
                    .flatMap(round -> forecaster.forecast(requests(round)).stream())
                    .mapToInt(forecast -> forecast.isFromCache() ? 100 : 0)
                    .average()
                    .orElseThrow();
        }
    }

    /** Returns the milliseconds for each forecast: cached, then from scratch. */
    private double[] cycle(int firstRound, Forecaster cached, Forecaster scratch, Progress progress) {
        long cachedNanos = 0;
        long scratchNanos = 0;
        int scratchRounds = 0;
        int sampled = Math.min(groups, SCRATCH_GROUPS);
        for (int i = 0; i < roundsPerCycle; i++) {
            Interrupts.check();
            List<ForecastRequest> requests = requests(firstRound + i);
            long started = System.nanoTime();
            List<GroupForecast> quick = cached.forecast(requests);
            cachedNanos += System.nanoTime() - started;
            forecasts += quick.size();
            fromCache += quick.stream().filter(GroupForecast::isFromCache).count();
            if (i % Math.max(1, roundsPerCycle / SCRATCH_ROUNDS_PER_CYCLE) == 0) {
                started = System.nanoTime();
                List<GroupForecast> slow = scratch.forecast(requests.subList(0, sampled));
                scratchNanos += System.nanoTime() - started;
                scratchRounds++;
                IntStream.range(0, sampled)
                        .forEach(g ->
                                compare(quick.get(g).quantiles()[0], slow.get(g).quantiles()[0]));
            }
            progress.report(firstRound + i + 1L);
        }
        return new double[] {cachedNanos / 1e6 / roundsPerCycle / groups, scratchNanos / 1e6 / scratchRounds / sampled};
    }

    private void makeHistories(long steps) {
        for (int g = 0; g < groups; g++) {
            int series = g;
            double[] values = LongStream.range(0, steps)
                    .mapToDouble(step -> Workload.value(series, step))
                    .toArray();
            histories.add(SteppedSeries.of(values, 0));
        }
    }

    private List<ForecastRequest> requests(int round) {
        return IntStream.range(0, groups)
                .mapToObj(g -> {
                    Schedule schedule = new Schedule("bench/" + g, cadence, GrowingContext.INSTANCE);
                    long origin = schedule.originFrom(cadence.context() + (long) round * cadence.refresh(), 0);
                    return schedule.request(origin, 0, Map.of("value", histories.get(g)));
                })
                .toList();
    }

    private void compare(double[][] actual, double[][] expected) {
        for (int step = 0; step < expected[0].length; step++) {
            double spread = expected[expected.length - 1][step] - expected[0][step];
            for (int level = 0; level < expected.length; level++) {
                worstDifference =
                        Math.max(worstDifference, Math.abs(actual[level][step] - expected[level][step]) / spread);
            }
        }
    }

    static List<String> row(String name, double[] samples) {
        double[] sorted = Stats.sorted(samples);
        return List.of(name, figure(Stats.quantile(sorted, 0.5)), figure(sorted[0]), figure(sorted[sorted.length - 1]));
    }

    private static String figure(double value) {
        return String.format(Locale.ROOT, "%.2f", value);
    }
}
