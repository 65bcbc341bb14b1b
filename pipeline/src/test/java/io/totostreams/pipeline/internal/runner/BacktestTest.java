package io.totostreams.pipeline.internal.runner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.CachingEngine;
import io.totostreams.forecaster.internal.toto.GrowingContext;
import io.totostreams.model.internal.source.Models;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.LongToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BacktestTest {
    private static final Network NETWORK =
            new Network(Models.find("../forecaster/src/test/resources/toto2/interleaved"), Compute.cpu(1));

    @Test
    void valuesFromAnOriginOnDoNotReachItsForecast() {
        List<Backtest.Result> plain = run(group(LongStream.range(0, 200), Math::sin));
        List<Backtest.Result> changed = run(group(LongStream.range(0, 200), t -> t < 140 ? Math.sin(t) : 99));

        assertThat(plain).extracting(Backtest.Result::origin).containsExactly(100L, 140L, 180L);
        assertThat(changed.get(1).quantiles()).isDeepEqualTo(plain.get(1).quantiles());
        assertThat(changed.get(2).quantiles()[4][0]).isNotEqualTo(plain.get(2).quantiles()[4][0]);
    }

    @Test
    void aGapLongerThanTheContextHoldsTheLastValue() {
        List<Backtest.Result> results = run(group(LongStream.range(0, 200).filter(t -> t < 50 || t > 190), t -> t));

        assertThat(results.get(2).origin()).isEqualTo(180);
        assertThat(Arrays.stream(results.get(2).quantiles()).flatMapToDouble(Arrays::stream))
                .containsOnly(49.0);
    }

    @Test
    void scoresMatchAWorkedExample() {
        FileGroup squares = group(LongStream.of(0, 1, 2, 3, 4, 6), t -> t * t);
        Score score = new Score(squares.series().get("s"), squares.grid(), 2);
        double[][] quantiles = IntStream.rangeClosed(1, 9)
                .mapToObj(level -> new double[] {11 + level, 0, 30})
                .toArray(double[][]::new);

        score.add(4, quantiles);

        // Step 4 is 16 and step 6 is 36; naive says 4 for both; step 5 is missing.
        assertThat(score.steps()).isEqualTo(2);
        assertThat(score.mae()).isEqualTo(3);
        assertThat(score.naiveMae()).isEqualTo(22);
        assertThat(score.coverage()).isEqualTo(0.5);
        assertThat(score.quantileLoss()).isCloseTo((8.0 / 9 + 6) / 2, within(1e-12));
        assertThat(score.mse()).isEqualTo(18);
        // Before the origin, naive is off by 4 and by 8.
        assertThat(score.mase()).isEqualTo(0.5);
        assertThat(score.wql()).isCloseTo((8.0 / 9 + 6) / (16 + 36), within(1e-12));
    }

    @Test
    void monthlyMapeCountsOnlyMonthsThatLieInsideTheHorizon() {
        Grid days = new Grid(Interval.parse("1d"), ZoneId.of("America/New_York"));
        long[] times = LongStream.range(0, 100).map(days::startMillis).toArray();
        RawSeries tens = new RawSeries(
                "s", times, LongStream.of(times).mapToDouble(time -> 10).toArray());
        Score score = new Score(SteppedSeries.of(tens, days, Aggregation.MEAN), days, 7);
        // From 21 January to 9 March 1970: February is 10% high, and the days around it are far off.
        double[] medians = IntStream.range(20, 68)
                .mapToDouble(day -> day >= 31 && day < 59 ? 11 : 99)
                .toArray();

        score.add(20, Collections.nCopies(9, medians).toArray(double[][]::new));

        assertThat(score.monthlyMape()).isCloseTo(0.1, within(1e-12));
    }

    private static FileGroup group(LongStream steps, LongToDoubleFunction value) {
        long[] times = steps.toArray();
        RawSeries raw = new RawSeries(
                "s", times, LongStream.of(times).mapToDouble(value).toArray());
        return FileGroup.of("g", new Grid(Interval.ofMillis(1), ZoneOffset.UTC), Aggregation.MEAN, List.of(raw));
    }

    private static List<Backtest.Result> run(FileGroup group) {
        List<Backtest.Result> results = new ArrayList<>();
        Backtest.every(40, 100, group, new Schedule("g", new Cadence(8, 96, 12, 8), GrowingContext.INSTANCE))
                .run(new CachingEngine(NETWORK, 0), results::add, () -> {});
        return results;
    }
}
