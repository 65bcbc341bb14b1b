package io.totostreams.pipeline.internal.seasonal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Weeks of history whose right forecast is known, in steps of an hour, which keep the tests quick. */
class HourlySeasonsTest {
    private static final Model.Loaded STARTER = AnyModel.find("starter").load(Compute.cpu(1));
    private static final long HOUR_MILLIS = 3_600_000;

    /** A Monday. */
    private static final long START = Instant.parse("2026-03-02T00:00:00Z").toEpochMilli() / HOUR_MILLIS;

    private static final int DAY = 24;
    private static final int WEEK = 7 * DAY;

    private final Random random = new Random(1);
    private final Calendar calendar = new Calendar();
    private List<String> covariates = List.of();

    @Test
    void aRareEventIsLearnedAndAnOverflowDuringOneIsNot() {
        List<Integer> promotions = List.of(58, 202, 418, 514, 658, 802);
        covariates = List.of("promo");
        for (int hour : promotions) {
            long start = (START + hour) * HOUR_MILLIS;
            calendar.put("at" + hour, new CalendarEntry("promo", Map.of(), start, start + HOUR_MILLIS, 1, null));
        }
        double[] values = noisy(792, hour -> promotions.contains(hour) ? 500 : 20);

        assertThat(forecast(values, DAY)[4][10]).isCloseTo(500, within(50.0));
        values[658] = 1.2e17;
        assertThat(forecast(values, DAY)[4][10]).isCloseTo(500, within(100.0));
    }

    @Test
    void aWeekendOfFlatDaysIsExpectedEvenAfterAWildReading() {
        IntToDoubleFunction truth = hour -> hour % WEEK >= 5 * DAY ? 40 : 100;
        double[] values = noisy(33 * DAY - 2, truth);

        assertFollows(truth, values, WEEK, 8);
        values[30 * DAY] = 1.2e17;
        assertFollows(truth, values, WEEK, 8);
    }

    @Test
    void aWeeklyJobOfAFlatSeriesIsExpected() {
        IntToDoubleFunction truth = hour -> hour % WEEK == 5 * DAY + 3 ? 220 : 20;

        assertFollows(truth, noisy(33 * DAY - 2, truth), WEEK, 15);
    }

    @Test
    void theFirstBaselineHasABandAtEveryLead() {
        double[][] deciles = forecast(noisy(3 * DAY + 4, hour -> 40 + 1.5 * (hour % DAY)), 2 * DAY);

        for (int step = 0; step < 2 * DAY; step++) {
            assertThat(deciles[8][step] - deciles[0][step]).isGreaterThan(1);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {60, 90, 130, 220})
    void aShiftOfLevelIsKeptAsItAges(int hoursAgo) {
        int origin = 23 * DAY + 12;
        IntToDoubleFunction added = hour -> daily(hour) + (hour >= origin - hoursAgo ? 80 : 0);
        IntToDoubleFunction tripled = hour -> daily(hour) * (hour >= origin - hoursAgo ? 3 : 1);

        assertFollows(added, noisy(origin, added), 2 * DAY, 8);
        assertFollows(tripled, noisy(origin, tripled), 2 * DAY, 15);
    }

    @ParameterizedTest
    @ValueSource(ints = {6, 40})
    void anOutageOfDaysIsForgottenOnceItHasEnded(int hoursAgo) {
        int origin = 23 * DAY + 12;
        int end = origin - hoursAgo;

        assertFollows(
                HourlySeasonsTest::daily,
                noisy(origin, hour -> hour >= end - 100 && hour < end ? 0 : daily(hour)),
                2 * DAY,
                8);
    }

    @Test
    void aChangeOfShapeIsNotTakenForAShiftOfLevel() {
        IntToDoubleFunction truth = hour -> hour >= 8 * DAY ? 90 : hour % 6 == 0 ? 900 : 100;

        assertFollows(truth, noisy(14 * DAY + 5, truth), DAY, 30);
    }

    @Test
    void aCachedBaselineIsDroppedOnTheDayThatAShiftEnds() {
        int end = 23 * DAY + 6;
        double[] values = noisy(end + 8, hour -> daily(hour) * (hour >= 19 * DAY && hour < end ? 0.3 : 1));
        try (SeasonalForecaster cached = new SeasonalForecaster(STARTER.newEngine(0))) {
            for (int origin : new int[] {end - 2, end + 8}) {
                SeasonalRequest request = request(values, origin, DAY);

                assertThat(cached.forecast(List.of(request)).get(0).quantiles()[0])
                        .isDeepEqualTo(forecast(request));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 16, 19, 30})
    void aDiskThatIsCleanedEachWeekIsNotFilling(int days) {
        double[] values = noisy(days * DAY + 5, hour -> 30 + 50.0 * (hour % WEEK) / WEEK);

        assertThat(Arrays.stream(forecast(values, WEEK)[4]).max().orElseThrow()).isLessThan(85);
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 6, 9})
    void aDiskThatWasCleanedOnceIsStillFilling(int daysAgo) {
        int origin = 30 * DAY + 5;
        IntToDoubleFunction truth = hour -> 20 + 5.0 * hour / DAY - (hour >= origin - daysAgo * DAY ? 60 : 0);

        assertFollows(truth, noisy(origin, truth), WEEK, 15);
    }

    private void assertFollows(IntToDoubleFunction truth, double[] values, int horizon, double tolerance) {
        assertThat(forecast(values, horizon)[4])
                .containsExactly(
                        Stats.map(horizon, step -> truth.applyAsDouble(values.length + step)), within(tolerance));
    }

    private double[] noisy(int hours, IntToDoubleFunction truth) {
        return Stats.map(hours, hour -> truth.applyAsDouble(hour) + random.nextGaussian());
    }

    private static double daily(int hour) {
        return 100 - 50 * Math.cos(2 * Math.PI * hour / DAY);
    }

    private double[][] forecast(double[] values, int horizon) {
        return forecast(request(values, values.length, horizon));
    }

    private static double[][] forecast(SeasonalRequest request) {
        try (SeasonalForecaster forecaster = new SeasonalForecaster(STARTER.newEngine(0))) {
            return forecaster.forecast(List.of(request)).get(0).quantiles()[0];
        }
    }

    private SeasonalRequest request(double[] values, int origin, int horizon) {
        Job job = Settings.of(new SettingsTree(Map.of()).set("jobs.0.interval=1h"))
                .jobs()
                .get(0);
        long[] times = LongStream.range(START, START + values.length)
                .map(hour -> hour * HOUR_MILLIS)
                .toArray();
        FileGroup plain = JobGroups.of(job, List.of(new RawSeries("m", times, values)))
                .get(0)
                .group();
        FileGroup group = plain.with(new Covariates(covariates, plain.grid(), Map.of(), calendar));
        return group.requests().request(START + origin % 32, START + origin, horizon, group.histories());
    }
}
