package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.runner.Backtest;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import io.totostreams.pipeline.internal.runner.StreamOracle;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.statistics.Statistics;

/** The third equality: a streamed forecast equals a backtest on the history that was known when it was made. */
class StreamEqualsOracleTest {
    private static final int MINUTES = 330;

    private static final Model.Loaded ENSEMBLE =
            AnyModel.find(Models.STARTER_ENSEMBLE).load(Compute.cpu(1));

    private record Point(String series, long epochMillis, double value) {}

    @Property(tries = 14, seed = "30", shrinking = ShrinkingMode.OFF)
    void whateverTheBatchingEvictionsRestartsGapsAndMembers(@ForAll long seed) {
        Random random = new Random(seed);
        Rig rig = rig(random, random.nextBoolean() ? "1m" : "null");
        boolean sampled = rig.model.equals(new Toto.Running(Rig.TOTO1))
                && rig.settings.jobs().get(0).forecasts().horizon() > 8;
        Statistics.label("sampled")
                .collect(sampled)
                .coverage(seen -> seen.check(true).count(count -> count > 0));
        List<Point> points = points(random);
        for (Point point : points) {
            rig.send(0, point.series(), point.epochMillis(), point.value());
            if (random.nextInt(60) == 0) {
                rig.work();
            }
            if (random.nextInt(700) == 0) {
                rig.restart();
            }
        }
        rig.waitQuietly(5000);

        Map<String, double[][]> expected = fileRun(rig, points, origin -> true);
        assertThat(rig.forecasts)
                .extracting(StreamEqualsOracleTest::key)
                .containsExactlyInAnyOrderElementsOf(expected.keySet());
        assertSame(rig, rig.forecasts, expected);
        assertThat(rig.fromCache).isBetween(1, rig.forecasts.size() - 1);
        assertThat(rig.rejections).isEmpty();
    }

    @Property(tries = 4, seed = "35", shrinking = ShrinkingMode.OFF)
    void timesFmFollowsLatePointsThatFillTheGapsThatItBridged(@ForAll long seed) {
        Random random = new Random(seed);
        Rig rig =
                new Rig(Rig.TIMESFM, "jobs=[{groupBy: [service], interval: 1m, context: 96, horizon: 20, refresh: 4}]");

        checkWithLatePoints(rig, random, 60, 4);

        assertThat(rig.fromCache).isPositive();
    }

    @Property(tries = 3, seed = "34", shrinking = ShrinkingMode.OFF)
    void anEnsemblesWeightsFollowLatePoints(@ForAll long seed) {
        Random random = new Random(seed);
        Rig rig =
                new Rig(ENSEMBLE, "jobs=[{groupBy: [service], interval: 1m, context: 288, horizon: 12, refresh: 16}]");
        // Each part must hold a forecast, and this model warms up for longer than a quarter of the points.
        checkWithLatePoints(rig, random, 60, 2);
        assertThat(rig.forecasts)
                .allMatch(forecast -> Set.copyOf(forecast.weights().values()).size() == 4);
    }

    @Property(tries = 10, seed = "33", shrinking = ShrinkingMode.OFF)
    void everyRevisionEqualsAFileRunWithTheCalendarOfItsTime(@ForAll long seed) {
        Random random = new Random(seed);
        Rig rig = new Rig(
                random.nextBoolean() ? Rig.TUNED : Rig.TOTO2,
                "jobs=[{groupBy: [service], interval: 1m, context: 96, horizon: 8, refresh: 6, covariates: [a,"
                        + " c, hour_of_day]}]");
        List<Point> points = points(random);
        for (int part = 1; part <= 6; part++) {
            int checked = rig.forecasts.size();
            List<Point> known = points.subList(0, part * points.size() / 6);
            known.subList((part - 1) * points.size() / 6, known.size())
                    .forEach(point -> rig.send(0, point.series(), point.epochMillis(), point.value()));
            rig.work();
            assertSameAsAFileRun(rig, rig.forecasts.subList(checked, rig.forecasts.size()), known);
            checked = rig.forecasts.size();
            int now = (int) ((known.get(known.size() - 1).epochMillis() - Rig.START) / 60_000);
            rig.plan("k" + part % 4, "a", Map.of(), now - random.nextInt(60), now + 1, part);
            rig.plan("c" + part, "c", Map.of("service", "s" + random.nextInt(1, 5)), now - 20, now + 40, part);
            if (random.nextBoolean()) {
                rig.restart();
            }
            rig.now += 300;
            rig.work();
            List<Forecast> revised = rig.forecasts.subList(checked, rig.forecasts.size());
            assertThat(revised).allMatch(forecast -> forecast.revision() > 0);
            assertSameAsAFileRun(rig, revised, known);
        }
    }

    @Property(tries = 10, seed = "31", shrinking = ShrinkingMode.OFF)
    void latePointsChangeLaterOriginsOnly(@ForAll long seed) {
        Random random = new Random(seed);
        checkWithLatePoints(rig(random, "1m"), random, 8, 4);
    }

    private static void checkWithLatePoints(Rig rig, Random random, int minutesLate, int parts) {
        List<Point> points = points(random);
        List<Point> known = new ArrayList<>();

        for (int part = 0; part < parts; part++) {
            int checked = rig.forecasts.size();
            for (int late = part == 0 ? 0 : 6; late > 0; late--) {
                Point near = known.get(known.size() - 1 - random.nextInt(100));
                known.add(new Point(near.series(), near.epochMillis() - 60_000 * random.nextInt(minutesLate), 30));
                rig.send(0, near.series(), known.get(known.size() - 1).epochMillis(), 30);
            }
            for (Point point : points.subList(part * points.size() / parts, (part + 1) * points.size() / parts)) {
                known.add(point);
                rig.send(0, point.series(), point.epochMillis(), point.value());
            }
            rig.work();

            assertSameAsAFileRun(rig, rig.forecasts.subList(checked, rig.forecasts.size()), known);
        }
        assertThat(rig.history).anyMatch(step -> step.correction());
        assertThat(rig.forecasts).extracting(StreamEqualsOracleTest::key).doesNotHaveDuplicates();
    }

    @Property(tries = 5, seed = "32", shrinking = ShrinkingMode.OFF)
    void aBacklogSpreadOverPartitionsThatAreReadOneAfterAnother(@ForAll long seed) {
        Random random = new Random(seed);
        Rig rig = rig(random, random.nextBoolean() ? "1m" : "null");
        List<Point> points = points(random);
        long backlogSince = rig.now;

        points.stream()
                .collect(Collectors.groupingBy(point -> random.nextInt(6)))
                .forEach((partition, part) -> {
                    part.forEach(point -> rig.send(partition, point.series(), point.epochMillis(), point.value()));
                    rig.waitInBacklog(60_000, backlogSince);
                });
        rig.waitQuietly(5000);

        Map<String, double[][]> expected = fileRun(rig, points, origin -> true);
        assertThat(rig.forecasts).hasSameSizeAs(expected.keySet());
        assertSame(rig, rig.forecasts, expected);
        assertThat(rig.rejections).isEmpty();
    }

    private static Rig rig(Random random, String interval) {
        boolean toto1 = random.nextInt(3) == 0;
        int refresh = List.of(4, 6, 8, 16).get(random.nextInt(4));
        // Toto 1.0 samples 256 paths for a horizon beyond its patch, which is slow, so it gets one only at few origins.
        List<Integer> horizons = !toto1 ? List.of(5, 12, 19, 60) : refresh == 16 ? List.of(12, 17) : List.of(5, 8);
        return new Rig(
                toto1 ? Rig.TOTO1 : Rig.TOTO2,
                "memoryBudget=" + (random.nextBoolean() ? "16MiB" : "40KiB"),
                "jobs.0.groupBy=[service]",
                "jobs.0.interval=" + interval,
                "jobs.0.context=" + 8 * random.nextInt(6, 12),
                "jobs.0.horizon=" + horizons.get(random.nextInt(horizons.size())),
                "jobs.0.refresh=" + refresh);
    }

    /**
     * GroupScheduler of 1 to 4 in time order, with lost and repeated points, late joiners, leavers and group-wide
     * outages.
     */
    private static List<Point> points(Random random) {
        List<Point> points = new ArrayList<>();
        for (int size = 1; size <= 4; size++) {
            int outage = random.nextInt(40, MINUTES);
            int outageEnd = outage + List.of(0, 5, 30, 130).get(random.nextInt(4));
            for (int member = 0; member < size; member++) {
                String series = "m" + member + "{service=\"s" + size + "\"}";
                int joins = member == 2 ? random.nextInt(150) : 0;
                int leaves = member == 1 ? random.nextInt(60, MINUTES) : MINUTES;
                double lost = member == 0 ? 0 : random.nextDouble(0.1);
                for (int minute = joins; minute < leaves; minute++) {
                    boolean silent = random.nextDouble() < lost || (minute >= outage && minute < outageEnd);
                    for (int copy = silent ? 0 : minute % 17 == 16 ? 2 : 1; copy > 0; copy--) {
                        long time = Rig.START + 60_000L * minute + random.nextInt(2000);
                        points.add(new Point(series, time, size * Math.sin(minute / 4.0) + random.nextGaussian()));
                    }
                }
            }
        }
        points.sort(Comparator.comparingLong(Point::epochMillis));
        return points;
    }

    private static void assertSameAsAFileRun(Rig rig, List<Forecast> streamed, List<Point> points) {
        Set<Instant> origins = streamed.stream().map(Forecast::origin).collect(Collectors.toSet());
        assertSame(rig, streamed, fileRun(rig, points, origins::contains));
    }

    private static Map<String, double[][]> fileRun(Rig rig, List<Point> points, Predicate<Instant> wanted) {
        List<RawSeries> file = points.stream().collect(Collectors.groupingBy(Point::series)).entrySet().stream()
                .map(series -> new RawSeries(
                        series.getKey(),
                        series.getValue().stream().mapToLong(Point::epochMillis).toArray(),
                        series.getValue().stream().mapToDouble(Point::value).toArray()))
                .toList();
        Job job = rig.settings.jobs().get(0);
        Map<String, double[][]> results = new HashMap<>();
        for (JobGroup one : JobGroups.of(job, file)) {
            FileGroup plain = one.group();
            FileGroup group =
                    plain.with(new Covariates(job.forecasts().covariates(), plain.grid(), Map.of(), rig.calendar));
            Schedule schedule = one.schedule(rig.model.model());
            long[] origins = LongStream.of(
                            StreamOracle.backtest(0, group, schedule).origins())
                    .filter(origin -> wanted.test(group.grid().start(origin)))
                    .toArray();
            StreamOracle.run(
                    new Backtest(group, schedule, origins),
                    rig.model.newEngine(0),
                    result -> results.put(
                            result.series()
                                    + group.grid().start(result.contextStart())
                                    + group.grid().start(result.origin()),
                            result.quantiles()));
        }
        return results;
    }

    private static String key(Forecast forecast) {
        return forecast.subject().series() + forecast.contextStart() + forecast.origin();
    }

    private static void assertSame(Rig rig, List<Forecast> streamed, Map<String, double[][]> file) {
        assertThat(streamed).isNotEmpty();
        boolean toto1 = rig.model.equals(new Toto.Running(Rig.TOTO1));
        if (rig.model != ENSEMBLE && !rig.model.equals(new Toto.Running(Rig.TIMESFM))) {
            Statistics.collect(toto1 || rig.model.equals(new Toto.Running(Rig.TUNED)));
            Statistics.coverage(versions ->
                    List.of(true, false).forEach(first -> versions.check(first).count(count -> count > 0)));
        }
        for (Forecast forecast : streamed) {
            double[][] expected = file.get(key(forecast));
            assertThat(expected).as(key(forecast)).hasSameDimensionsAs(forecast.quantiles());
            for (int step = 0; step < expected[0].length; step++) {
                boolean sampled = toto1 && step >= rig.model.model().patchSize();
                double tolerance = (sampled ? 0.1 : 1e-3) * (expected[8][step] - expected[0][step]);
                double worst = 0;
                for (int level = 0; level < 9; level++) {
                    worst = Math.max(worst, Math.abs(forecast.quantiles()[level][step] - expected[level][step]));
                }
                assertThat(worst).isLessThanOrEqualTo(tolerance);
            }
        }
    }
}
