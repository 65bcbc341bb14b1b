package io.totostreams.pipeline.internal.runner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.CachingEngine;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/**
 * The file commands run the stream's code, so here they are held against an oracle that shares none of its
 * orchestration.
 */
class FileRunnerTest {
    private static final Network NETWORK =
            new Network(Models.find("../forecaster/src/test/resources/toto2/interleaved"), Compute.cpu(1));
    private static final long START = Instant.parse("2026-03-01T00:00:00Z").toEpochMilli();
    private static final int MINUTES = 400;

    @Property(tries = 8, seed = "50", shrinking = ShrinkingMode.OFF)
    void forecastsAndAlertsAreThoseOfABacktestAtTheStreamsOrigins(@ForAll long seed) {
        Random random = new Random(seed);
        JobGroup one = group(random);
        long from = random.nextBoolean() ? Long.MIN_VALUE : START + 60_000L * random.nextInt(MINUTES - 50) + 5;
        long end = START + 60_000L * (MINUTES + 30);
        Schedule schedule = one.schedule(new Toto(NETWORK.model()));
        Engine uncached = new CachingEngine(NETWORK, 0);

        List<Backtest.Result> expected = new ArrayList<>();
        StreamOracle.run(
                StreamOracle.backtest(one.group().grid().step(from), one.group(), schedule), uncached, expected::add);
        List<Backtest.Result> actual = new ArrayList<>();
        one.backtest(new CachingEngine(NETWORK, 1 << 20), from, actual::add, () -> {});
        assertThat(actual)
                .isNotEmpty()
                .map(FileRunnerTest::key)
                .isEqualTo(expected.stream().map(FileRunnerTest::key).toList());
        for (int i = 0; i < actual.size(); i++) {
            double[][] deciles = expected.get(i).quantiles();
            assertThat(actual.get(i).quantiles()[4])
                    .containsExactly(deciles[4], within(1e-3 * (deciles[8][0] - deciles[0][0]) + 1e-9));
        }

        List<String> oracle = new Detection(StreamOracle.backtest(0, one.group(), schedule), one.job())
                .run(uncached, end).stream()
                        .map(alert -> alert.subject().series() + alert.kind() + alert.firing() + alert.timestamp())
                        .toList();
        List<String> alerts = new ArrayList<>();
        one.stream(
                uncached,
                Long.MIN_VALUE,
                end,
                new FileRunner.Listener() {
                    @Override
                    public void signal(Signal signal) {
                        if (signal instanceof Signal.Change change) {
                            AlertRecord alert = change.alert();
                            alerts.add(alert.subject().series() + alert.kind() + alert.firing() + alert.timestamp());
                        }
                    }
                },
                () -> {});
        assertThat(alerts)
                .anyMatch(alert -> alert.contains("anomaly"))
                .filteredOn(alert -> !alert.contains("anomaly"))
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(oracle);
    }

    @Property(tries = 8, seed = "51", shrinking = ShrinkingMode.OFF)
    void oneRequestReadsExactlyItsContextAndTheStepsOfTheWholeFile(@ForAll long seed) {
        Random random = new Random(seed);
        JobGroup one = group(random);
        long origin = one.group().endStep() - random.nextInt(30);

        ForecastRequest request = one.request(origin - 128, origin).plain();

        assertThat(request.series()).containsExactly("level", "total");
        for (int row = 0; row < 2; row++) {
            assertThat(request.histories().get(row).read(origin - 128, origin))
                    .isEqualTo(
                            one.group().series().get(request.series().get(row)).read(origin - 128, origin));
        }
    }

    /** A gauge with a spike and a counter, each with a gap, and with two points to a step. */
    private static JobGroup group(Random random) {
        Job job = Settings.of(new SettingsTree(Map.of())
                        .set(
                                "jobs=[{groupBy: [], context: 64, horizon: 12, counters: [total], alerts: {noData: 10m, breach.above: 12}}]")
                        .set("jobs.0.interval=1m")
                        .set("jobs.0.refresh=" + List.of(4, 8, 16).get(random.nextInt(3))))
                .jobs()
                .get(0);
        List<RawSeries> series = new ArrayList<>();
        int gap = random.nextInt(100, 200);
        for (String name : List.of("level", "total")) {
            int gapEnd = gap + List.of(0, 20, 90).get(random.nextInt(3));
            long[] halves = LongStream.range(0, 2 * MINUTES)
                    .filter(half -> half / 2 < gap || half / 2 >= gapEnd)
                    .toArray();
            series.add(new RawSeries(
                    name,
                    LongStream.of(halves).map(half -> START + 30_000 * half).toArray(),
                    LongStream.of(halves)
                            .mapToDouble(half ->
                                    random.nextDouble() + (name.equals("total") ? 30.0 * half : half == 740 ? 500 : 10))
                            .toArray()));
        }
        return JobGroups.of(job, series).get(0);
    }

    private static String key(Backtest.Result result) {
        return result.series() + " " + result.contextStart() + " " + result.origin();
    }

    @Example
    void aDeltaThatStopsForGoodCountsAsZeroUpToTheEndOfTheFile() {
        Job job = Settings.of(new SettingsTree(Map.of()).set("jobs=[{interval: 1m, deltas: [m], emptyAsZero: true}]"))
                .jobs()
                .get(0);
        List<Double> values = new ArrayList<>();
        FileRunner.Listener listener = new FileRunner.Listener() {
            @Override
            public void history(ClosedStep step) {
                values.add(step.value());
            }
        };

        JobGroups.of(job, List.of(new RawSeries("m", new long[] {START}, new double[] {5}))).get(0).stream(
                new CachingEngine(NETWORK, 0), Long.MIN_VALUE, START + 3 * 60_000, listener, () -> {});

        assertThat(values).containsExactly(5.0, 0.0, 0.0);
    }

    @Example
    void twoSpellingsOfOneSeriesStayTwoColumns() {
        Job job = Settings.of(new SettingsTree(Map.of()).set("jobs=[{interval: 1m, horizon: 4}]"))
                .jobs()
                .get(0);
        long[] times =
                LongStream.range(0, 40).map(minute -> START + 60_000 * minute).toArray();
        List<RawSeries> columns = List.of(
                new RawSeries(
                        "m{a=\"1\",b=\"2\"}",
                        times,
                        new Random(1).doubles(40, 10, 11).toArray()),
                new RawSeries(
                        "m{b=\"2\",a=\"1\"}",
                        times,
                        new Random(2).doubles(40, 500, 501).toArray()));
        Map<String, Long> medians = new HashMap<>();

        JobGroups.of(job, columns)
                .get(0)
                .backtest(
                        new CachingEngine(NETWORK, 0),
                        Long.MIN_VALUE,
                        result -> medians.put(result.series(), Math.round(result.quantiles()[4][0] / 100)),
                        () -> {});

        assertThat(medians)
                .isEqualTo(Map.of(columns.get(0).name(), 0L, columns.get(1).name(), 5L));
    }
}
