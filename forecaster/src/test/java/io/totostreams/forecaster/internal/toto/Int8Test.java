package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.model.internal.source.Models;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class Int8Test {
    private static final Network INT8 =
            new Network(Models.find(Models.STARTER), new Compute(Device.CPU, Precision.INT8, 1));

    @AfterAll
    static void close() {
        INT8.close();
    }

    @Test
    void cachesATokenInHalfTheBytes() {
        assertThat(INT8.cacheShape().bytesPerToken()).isEqualTo(1024);
        assertThat(Fixtures.network("starter").cacheShape().bytesPerToken()).isEqualTo(2048);
    }

    @Test
    void takesTheLongestContextThatItsCacheCanHoldAndRefusesMore() {
        double[] wave = Stats.map(32_768, step -> Math.sin(step / 4.0));
        ForecastRequest longest = ForecastRequest.of("g", 64, wave.length, 64, Fixtures.members(wave));
        ForecastRequest longer = ForecastRequest.of("g", 32, wave.length, 64, Fixtures.members(wave));

        assertThat(Fixtures.fromScratch(INT8, longest)[0][4][0]).isBetween(-2.0, 2.0);
        assertThatThrownBy(() -> Fixtures.fromScratch(INT8, longer)).hasMessageContaining("may add up to 32768 steps");
    }

    @Test
    void staysCloseToFp32() {
        DoubleSummaryStatistics gaps = new DoubleSummaryStatistics();
        for (ForecastRequest request : requests(1024)) {
            compare(
                    Fixtures.fromScratch(INT8, request),
                    Fixtures.fromScratch(Fixtures.network("starter"), request),
                    gaps);
        }
        assertThat(gaps.getAverage()).isStrictlyBetween(1e-5, 0.02);
    }

    /** A last bit can tip a value into the next whole number, so a few forecasts differ by int8's own noise. */
    @Test
    void aCachedForecastInABatchNearlyAlwaysEqualsOneMadeAloneFromScratch() {
        List<Double> worst = new ArrayList<>();
        try (Forecaster forecaster = new CachingEngine(INT8, 1 << 24).newForecaster()) {
            forecaster.forecast(requests(1024));
            for (int origin = 1056; origin < 1300; origin += 32) {
                for (GroupForecast forecast : forecaster.forecast(requests(origin))) {
                    assertThat(forecast.isFromCache()).isTrue();
                    DoubleSummaryStatistics gaps = new DoubleSummaryStatistics();
                    compare(forecast.quantiles(), Fixtures.fromScratch(INT8, forecast.request()), gaps);
                    worst.add(gaps.getMax());
                }
            }
        }
        assertThat(worst).hasSize(64).allMatch(gap -> gap < 0.1);
        assertThat(worst).filteredOn(gap -> gap > 1e-3).hasSizeLessThan(5);
    }

    private static List<ForecastRequest> requests(int origin) {
        return IntStream.range(0, 8)
                .mapToObj(group -> {
                    Random random = new Random(group);
                    double[] values = Stats.map(
                            origin,
                            step -> Math.pow(3, group) * Math.sin(step / (4.0 + group))
                                    + random.nextGaussian() * (1 + group));
                    return ForecastRequest.of("g" + group, 0, origin, 48, Fixtures.members(values));
                })
                .toList();
    }

    private static void compare(double[][][] actual, double[][][] expected, DoubleSummaryStatistics gaps) {
        for (int step = 0; step < 48; step++) {
            for (int level = 0; level < 9; level++) {
                gaps.accept(Math.abs(actual[0][level][step] - expected[0][level][step])
                        / (expected[0][8][step] - expected[0][0][step]));
            }
        }
    }
}
