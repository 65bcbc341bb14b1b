package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.regression.Regression;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.toto1.Toto1Model;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * Covariates by both methods: {@code a} and {@code b} are learned where the model has labels, and {@code c} never is.
 */
class CovariatePlanTest {
    static final List<String> MODELS =
            List.of(Fixtures.TOTO2_TUNED, Fixtures.TOTO1_TUNED, "toto2/interleaved", "toto1/patch-scaler");
    private static final int STEPS = 420;

    private final Random random = new Random(40);
    private final Map<String, double[]> covariates = new TreeMap<>(Map.of("a", wave(5), "b", wave(11), "c", wave(2)));
    private final double[][] series = {driven(), driven()};

    @ParameterizedTest
    @FieldSource("MODELS")
    void cachedEqualsUncachedWhileCovariatesChangeUnannounced(String model) {
        Network network = Fixtures.network(model);
        int exactSteps = network.model() instanceof Toto1Model ? network.patchSize() : Integer.MAX_VALUE;
        Schedule schedule = new Schedule("g", new Cadence(network.patchSize(), 200, 19, 4), GrowingContext.INSTANCE);
        int hits = 0;
        try (Forecaster forecaster = new CachingEngine(network, 1 << 24).newForecaster()) {
            for (int origin = 16; origin < STEPS - 30; origin += random.nextInt(3) == 0 ? 0 : 4) {
                ForecastRequest request = steered(schedule.request(origin, 0, Fixtures.members(series)));
                GroupForecast forecast = forecaster.forecast(List.of(request)).get(0);
                Fixtures.assertSameForecast(
                        forecast.quantiles(), Fixtures.fromScratch(network, request), exactSteps, "at " + origin);
                hits += forecast.isFromCache() ? 1 : 0;
                disturb(origin, forecaster);
            }
        }
        assertThat(hits).isGreaterThan(50);
    }

    @ParameterizedTest
    @FieldSource("MODELS")
    void nothingButCovariatesInsideTheHorizonReachesBackPastTheOrigin(String model) {
        Network network = Fixtures.network(model);
        double[][][] before = forecastAt(network, 200).quantiles();

        Arrays.stream(series).forEach(values -> Arrays.fill(values, 200, STEPS, 1e6));
        covariates.values().forEach(values -> Arrays.fill(values, 219, STEPS, 1e6));
        assertThat(forecastAt(network, 200).quantiles()).isDeepEqualTo(before);

        Arrays.fill(covariates.get("a"), 200, 219, -1);
        assertThat(forecastAt(network, 200).quantiles()[0][4]).isNotEqualTo(before[0][4]);
    }

    @Test
    void theCheckpointPicksTheMethodAndAMissingCovariateChangesNothing() {
        Network network = Fixtures.network(Fixtures.TOTO2_TUNED);
        Arrays.fill(covariates.get("b"), 200, STEPS, Double.NaN);
        GroupForecast forecast = forecastAt(network, 200);
        assertThat(forecast.covariates()).isEqualTo(Map.of("a", Use.LEARNED, "b", Use.MISSING, "c", Use.REGRESSION));

        covariates.remove("b");
        assertThat(forecastAt(network, 200).quantiles()).isDeepEqualTo(forecast.quantiles());
    }

    @Test
    void regressionFindsAnEffectAndGivesNoiseAlmostNone() {
        double[] flag = new double[1200];
        Arrays.setAll(flag, step -> new Random(step / 10 * 7919L).nextInt(5) == 0 ? 1 : 0);
        double[] values = new double[1024];
        Arrays.setAll(values, step -> 20 * Math.sin(step * Math.PI / 12) + 10 * flag[step] + random.nextGaussian());
        List<Covariate> real = List.of(new Covariate("flag", flag, 0));
        List<Covariate> noise =
                List.of(new Covariate("noise", random.doubles(1200).toArray(), 0));

        assertThat(range(real, values)).isBetween(9.5, 11.0);
        assertThat(range(noise, values)).isLessThan(1);
    }

    private static double range(List<Covariate> given, double[] values) {
        double[] effect =
                new Regression(given, List.of(values)).effects(given, 1200).get(0);
        return Arrays.stream(effect).max().orElseThrow()
                - Arrays.stream(effect).min().orElseThrow();
    }

    /** Changes a covariate in the context or the horizon, or blanks its future, or corrects a target. */
    private void disturb(int origin, Forecaster forecaster) {
        double[] covariate = covariates.get(List.of("a", "b", "c").get(random.nextInt(3)));
        int step = random.nextInt(Math.max(0, origin - (random.nextBoolean() ? 12 : 150)), origin + 19);
        switch (random.nextInt(12)) {
            case 0 -> Arrays.fill(covariate, origin, origin + 24, Double.NaN);
            case 1 -> {
                series[0][step] = random.nextBoolean() ? 9 : Double.NaN;
                forecaster.historyChanged("g", step);
            }
            case 2, 3, 4, 5 -> covariate[step] = 3 * random.nextGaussian();
            default -> {}
        }
    }

    private GroupForecast forecastAt(Network network, int origin) {
        ForecastRequest request = steered(ForecastRequest.of("g", 0, origin, 19, Fixtures.members(series)));
        return new CachingEngine(network, 0)
                .newForecaster()
                .forecast(List.of(request))
                .get(0);
    }

    private ForecastRequest steered(ForecastRequest plain) {
        Map<String, History> columns = new HashMap<>();
        covariates.forEach((name, values) -> columns.put(name, new Fixtures.ArrayHistory(values)));
        Grid grid = new Grid(Interval.ofMillis(1), ZoneOffset.UTC);
        return plain.with(new Covariates(List.copyOf(covariates.keySet()), grid, columns, new Calendar()));
    }

    private double[] wave(double period) {
        return IntStream.range(0, STEPS)
                .mapToDouble(step -> Math.sin(step / period) + random.nextGaussian())
                .toArray();
    }

    private double[] driven() {
        double[] values = wave(7);
        Arrays.setAll(
                values,
                step -> values[step]
                        + 2 * covariates.get("a")[step]
                        - covariates.get("c")[step]);
        return values;
    }
}
