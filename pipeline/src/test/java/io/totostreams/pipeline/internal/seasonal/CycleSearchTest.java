package io.totostreams.pipeline.internal.seasonal;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.stats.Stats;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CycleSearchTest {
    private static final int DAY = 288;

    private final Random random = new Random(1);

    @ParameterizedTest
    @ValueSource(ints = {7, 12, 29, 60, 75, 300, 348, 864})
    void aWaveASawtoothAndAJobAreFoundOnAWanderingLevel(int period) {
        List<IntToDoubleFunction> shapes = List.of(
                t -> 5 * Math.sin(2 * Math.PI * t / period),
                t -> 20.0 * (t % period) / period,
                t -> t % period <= period / 50 ? 30 : 0);
        for (IntToDoubleFunction shape : shapes) {
            double[] level = walk(Math.max(4 * DAY, 9 * period), 0.03);
            CycleSearch search = new CycleSearch(Stats.map(
                    level.length,
                    t -> t % 97 == 0 ? Double.NaN : level[t] + shape.applyAsDouble(t) + random.nextGaussian() / 2));

            assertThat(search.find(any -> true).orElseThrow()).isBetween(period - period / 200, period + period / 200);
            assertThat(search.beatsDays(period, DAY))
                    .as("shape " + shapes.indexOf(shape) + " of " + period)
                    .isEqualTo(DAY % period != 0);
        }
    }

    @Test
    void noiseIsNeverACycle() {
        for (int series = 0; series < 1000; series++) {
            int length = (int) (CycleSearch.LEAST_BUCKETS * Math.pow(300, random.nextDouble()));

            assertThat(new CycleSearch(walk(length, 1)).find(any -> true)).isEmpty();
            assertThat(new CycleSearch(Stats.map(length, t -> 50 + random.nextGaussian())).find(any -> true))
                    .isEmpty();
            assertThat(new CycleSearch(Stats.map(length, t -> random.nextInt(100) == 0 ? 1 : 0)).find(any -> true))
                    .isEmpty();
        }
    }

    @Test
    void noValueAndOneValueAreNoCycle() {
        assertThat(new CycleSearch(Stats.map(500, t -> Double.NaN)).find(any -> true))
                .isEmpty();
        assertThat(new CycleSearch(Stats.map(500, t -> 0.1)).find(any -> true)).isEmpty();
        assertThat(new CycleSearch(Stats.map(500, t -> 0.1 * t)).find(any -> true))
                .isEmpty();
    }

    @Test
    void aCycleThatStopsIsGoneWithinFourTurns() {
        IntFunction<OptionalInt> after = turns -> new CycleSearch(
                        Stats.map((20 + turns) * 60, t -> (t < 20 * 60 ? t % 60 / 3.0 : 10) + random.nextGaussian()))
                .find(any -> true);

        assertThat(after.apply(0)).hasValue(60);
        assertThat(after.apply(4)).isEmpty();
    }

    @Test
    void aSmallTimerDoesNotDisplaceTheDay() {
        CycleSearch search = new CycleSearch(Stats.map(
                14 * DAY,
                t -> 20 * Math.sin(2 * Math.PI * t / DAY) + (t % 7 == 0 ? 3 : 0) + random.nextGaussian() / 4));

        assertThat(search.beatsDays(7, DAY)).isFalse();
        assertThat(search.beatsDays(3 * DAY, DAY)).isFalse();
    }

    private double[] walk(int length, double step) {
        return Stats.runningSums(Stats.map(length - 1, t -> step * random.nextGaussian()));
    }
}
