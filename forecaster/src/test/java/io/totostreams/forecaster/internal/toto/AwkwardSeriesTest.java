package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.inference.ForecastRequest;
import java.util.Arrays;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The starter on series at the edges of what a metric can be. */
class AwkwardSeriesTest {
    private static final int STEPS = 512;

    private final Random random = new Random(3);
    private final double[] wave =
            series(STEPS, t -> Math.rint(50 + 20 * Math.sin(t / 7.0) + 3 * random.nextGaussian()));

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.1, -7.25, 1e-9, 1e15})
    void aConstantSeriesForecastsThatConstantEvenInAGroup(double constant) {
        double[][] quantiles = forecast(series(STEPS, t -> t % 11 == 0 ? Double.NaN : constant), wave)[0];

        assertThat(Arrays.stream(quantiles).flatMapToDouble(Arrays::stream).distinct())
                .containsExactly(constant);
    }

    @Test
    void aConstantSeriesThatHasJustJoinedForecastsThatConstant() {
        double[][] quantiles = forecast(series(STEPS, t -> t < STEPS - 3 ? Double.NaN : 42), wave)[0];

        assertThat(Arrays.stream(quantiles).flatMapToDouble(Arrays::stream).distinct())
                .containsExactly(42.0);
    }

    @ParameterizedTest
    @CsvSource({"1e-11, 0", "2e13, 0", "1, 1e12", "1.8, 32", "1e-90, 0", "1e90, 0"})
    void changingTheUnitChangesOnlyTheUnit(double factor, double offset) {
        double[][][] converted =
                forecast(Arrays.stream(wave).map(x -> x * factor + offset).toArray());

        Fixtures.assertSameForecast(map(converted, x -> (x - offset) / factor), forecast(wave), "converted back");
    }

    @Test
    void aMostlyEmptySeriesStaysNearItsValues() {
        double[][] quantiles = forecast(series(STEPS, t -> t % 60 == 7 ? wave[t] : Double.NaN))[0];

        for (int step = 0; step < 48; step++) {
            int at = step;
            double[] deciles =
                    Arrays.stream(quantiles).mapToDouble(level -> level[at]).toArray();
            assertThat(deciles).isSorted();
            assertThat(deciles[0]).isGreaterThan(0);
            assertThat(deciles[8]).isLessThan(100);
        }
    }

    @ParameterizedTest
    @CsvSource({"24, 64", "24, 1024", "48, 1024", "144, 1024", "288, 2048"})
    void dailyCyclesAreFollowedAloneAndInAGroup(int period, int steps) {
        IntToDoubleFunction cycle =
                t -> 100 + 30 * Math.sin(2 * Math.PI * t / period) + 10 * Math.cos(4 * Math.PI * t / period);
        double[] values = series(steps, t -> cycle.applyAsDouble(t) + 2 * random.nextGaussian());
        double[] neighbour = series(steps, t -> random.nextGaussian());

        for (double[] median : new double[][] {forecast(values)[0][4], forecast(values, neighbour)[0][4]}) {
            double error = IntStream.range(0, 48)
                    .mapToDouble(ahead -> Math.abs(median[ahead] - cycle.applyAsDouble(steps + ahead)))
                    .average()
                    .orElseThrow();
            // Forecasting the mean would be wrong by about 20.
            assertThat(error).isLessThan(steps == 64 ? 10 : 5);
        }
    }

    private static double[][][] forecast(double[]... series) {
        ForecastRequest request = ForecastRequest.of("g", 0, series[0].length, 48, Fixtures.members(series));
        return Fixtures.fromScratch(Fixtures.network("starter"), request);
    }

    private static double[] series(int steps, IntToDoubleFunction value) {
        return IntStream.range(0, steps).mapToDouble(value).toArray();
    }

    private static double[][][] map(double[][][] quantiles, DoubleUnaryOperator change) {
        return new double[][][] {
            Arrays.stream(quantiles[0])
                    .map(level -> Arrays.stream(level).map(change).toArray())
                    .toArray(double[][]::new)
        };
    }
}
