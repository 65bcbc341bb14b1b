package io.totostreams.pipeline.internal.seasonal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.CheckpointModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.toto2.Toto2Model;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the seasonal history adds to the starter, on series whose right forecast is known. */
class SeasonalForecasterTest {
    private static final Model.Loaded STARTER = AnyModel.find("starter").load(Compute.cpu(1));

    /** A Monday. */
    private static final long START = Instant.parse("2026-03-02T00:00:00Z").toEpochMilli();

    private static final int DAY = 1440;

    private final Random random = new Random(1);
    private final Calendar calendar = new Calendar();
    private Model.Loaded model = STARTER;

    @Test
    void aSeriesWithNoCycleGetsTheModelsForecastUnchanged() {
        double[] walk = {100};
        for (IntToDoubleFunction shape : List.<IntToDoubleFunction>of(
                minute -> 100 + random.nextGaussian(), minute -> walk[0] += 0.1 * random.nextGaussian())) {
            double[] values = Stats.map(20 * DAY, shape);

            assertThat(forecast(values, "1m")).isDeepEqualTo(forecast(values, "1m", "jobs.0.seasonalHistory=off"));
        }
    }

    @Test
    void aTunedModelThatReadsWeeksHasTheLastWord() {
        double[] values = Stats.map(40 * 24, hour -> daily(60 * hour) + 10 * random.nextGaussian());
        double[][] own = forecast(values, "1h", "jobs.0.seasonalHistory=off");
        assertThat(forecast(values, "1h")[4]).isNotEqualTo(own[4]);

        Checkpoint starter = ((CheckpointModel) STARTER.model()).weights().checkpoint();
        ObjectNode config = starter.config().deepCopy();
        config.putObject(Checkpoint.TUNING).put("steps", 1);
        try (Model.Loaded tuned = Checkpoints.of(Toto2Model.of(
                        new Checkpoint("tuned", starter.location(), starter.digest(), config, starter.tensors())))
                .load(Compute.cpu(1))) {
            model = tuned;
            assertThat(forecast(values, "1h")).isDeepEqualTo(own);
        }
    }

    @Test
    void aWeekendIsExpectedOnFridayNight() {
        IntToDoubleFunction truth = minute -> daily(minute) * (minute / DAY % 7 >= 5 ? 0.5 : 1);

        assertFollows(truth, noisy(26 * DAY - 60, truth), DAY, 30);
    }

    @Test
    void aWeeklyJobIsExpectedOnItsDayAndOnNoOther() {
        IntToDoubleFunction truth = minute -> daily(minute) + (minute % (7 * DAY) / 60 == 2 * 24 + 3 ? 800 : 0);

        assertFollows(truth, noisy(30 * DAY, truth), 300, 60);
        assertFollows(truth, noisy(31 * DAY, truth), 300, 60);
    }

    @Test
    void aCleaningOnEveryThirdDayIsExpected() {
        IntToDoubleFunction truth = minute -> daily(minute) + 900.0 * (minute % (3 * DAY)) / (3 * DAY);

        assertFollows(truth, noisy(21 * DAY - 300, truth), 600, 60);
    }

    @Test
    void anHourlyCycleIsForecastOnItsFirstDayAtStepsOfTenSeconds() {
        IntToDoubleFunction truth = step -> step % 360 >= 100 && step % 360 < 140 ? 90 : 10;
        double[] values = Stats.map(12 * 360, step -> truth.applyAsDouble(step) + random.nextGaussian());

        double[] median = forecast(values, "10s", "jobs.0.horizon=720")[4];

        assertThat(Stats.meanAbsolute(Stats.minus(median, Stats.map(720, truth))))
                .as("the last hour again would miss by 0.8")
                .isLessThan(0.8);
    }

    @Test
    void growthIsCarriedPastMidnight() {
        IntToDoubleFunction truth = minute -> daily(minute) + 100.0 * minute / DAY;

        assertFollows(truth, noisy(15 * DAY + 1000, truth), DAY, 20);
    }

    @Test
    void theDayFollowsTheWallClockWhenItChanges() {
        // Paris moves its clocks on 29 March, the 28th day.
        ZoneId paris = ZoneId.of("Europe/Paris");
        IntToDoubleFunction truth =
                minute -> daily(LocalTime.ofInstant(Instant.ofEpochMilli(START + 60_000L * minute), paris)
                                .toSecondOfDay()
                        / 60);

        assertFollows(truth, noisy(26 * DAY + 1200, truth), DAY, 25, "jobs.0.timeZone=Europe/Paris");
    }

    @Test
    void aDailyJobIsForecastBeforeItStartsAtStepsOfTenSeconds() {
        int day = 6 * DAY;
        double[] values =
                Stats.map(6 * day + 1080 - 24, step -> (step % day / 60 == 18 ? 90 : 10) + random.nextGaussian());

        double[] median = forecast(values, "10s")[4];

        assertThat(median[12]).isCloseTo(10, within(3.0));
        assertThat(median[30]).isCloseTo(90, within(8.0));
    }

    @Test
    void aJobThatIsShorterThanABucketIsSpreadOverIt() {
        double[] values = noisy(6 * DAY + 170, minute -> minute % DAY == 180 ? 1200 : 200);

        assertThat(forecast(values, "1m")[4][12]).isCloseTo(400, within(40.0));
    }

    @ParameterizedTest
    @ValueSource(strings = {"gap", "wild", "outage"})
    void badHistoryLeavesTheForecastAsItWouldHaveBeen(String fault) {
        double[] clean = noisy(14 * DAY + 480, SeasonalForecasterTest::daily);
        double[] bad = clean.clone();
        switch (fault) {
            case "gap" -> Arrays.fill(bad, bad.length - 240, bad.length - 1, Double.NaN);
            case "wild" -> bad[bad.length - 20] = 1.2e17;
            default -> Arrays.fill(bad, bad.length - DAY, bad.length - DAY + 180, 0);
        }

        double[][] expected = forecast(clean, "1m");
        double[][] actual = forecast(bad, "1m");

        for (int level : new int[] {0, 4, 8}) {
            assertThat(actual[level]).containsExactly(expected[level], within(10.0));
        }
    }

    @Test
    void aRealShiftOfLevelIsFollowed() {
        IntToDoubleFunction truth = minute -> daily(minute) * (minute > 14 * DAY + 400 ? 2 : 1);

        assertFollows(truth, noisy(14 * DAY + 480, truth), 240, 100);
    }

    @Test
    void aModestShiftIsFollowedInASeriesThatHasNeverSwung() {
        IntToDoubleFunction truth = minute -> daily(minute) + (minute > 14 * DAY + 300 ? 50 : 0);

        assertFollows(truth, noisy(14 * DAY + 480, truth), 240, 20);
    }

    @Test
    void anExcludedStretchTeachesNothing() {
        double[] gaps = noisy(10 * DAY, SeasonalForecasterTest::daily);
        double[] tests = gaps.clone();
        for (int day = 4; day < 10; day++) {
            Arrays.fill(gaps, day * DAY + 1200, day * DAY + 1400, Double.NaN);
            Arrays.fill(tests, day * DAY + 1200, day * DAY + 1400, 5000);
            calendar.put(
                    "test" + day,
                    new CalendarEntry(
                            "load_test",
                            Map.of(),
                            START + 60_000L * (day * DAY + 1200),
                            START + 60_000L * (day * DAY + 1400),
                            1,
                            null));
        }

        assertThat(forecast(tests, "1m", "jobs.0.exclude=load_test", "jobs.0.horizon=1440"))
                .isDeepEqualTo(forecast(gaps, "1m", "jobs.0.horizon=1440"));
    }

    @Test
    void theBandOfOneValueAdmitsHowLittleIsKnown() {
        double[] values = new double[64];
        Arrays.fill(values, 0, 63, Double.NaN);
        values[63] = 100;

        double[][] deciles = forecast(values, "1m");

        assertThat(deciles[8][0] - deciles[0][0]).isGreaterThan(50);
    }

    @Test
    void aPercentageStaysWithinAHundred() {
        double[] values =
                Stats.map(600, step -> Math.min(100, 95 + 8 * Math.sin(step / 10.0) + 2 * random.nextGaussian()));

        assertThat(Arrays.stream(forecast(values, "1m", "jobs.0.seasonalHistory=off")[8])
                        .max()
                        .orElseThrow())
                .isGreaterThan(100);
        assertThat(Arrays.stream(forecast(values, "1m")[8]).max().orElseThrow()).isEqualTo(100);
    }

    private void assertFollows(
            IntToDoubleFunction truth, double[] values, int horizon, double tolerance, String... keys) {
        double[][] deciles = forecast(
                values,
                "1m",
                Stream.concat(Stream.of("jobs.0.horizon=" + horizon), Stream.of(keys))
                        .toArray(String[]::new));
        double worst = IntStream.range(0, horizon)
                .mapToDouble(step -> Math.abs(deciles[4][step] - truth.applyAsDouble(values.length + step)))
                .max()
                .orElseThrow();
        assertThat(worst).isLessThan(tolerance);
    }

    private double[] noisy(int minutes, IntToDoubleFunction truth) {
        return Stats.map(minutes, minute -> truth.applyAsDouble(minute) + 10 * random.nextGaussian());
    }

    private static double daily(int minute) {
        return 1000 - 500 * Math.cos(2 * Math.PI * minute / DAY);
    }

    private double[][] forecast(double[] values, String interval, String... keys) {
        SettingsTree tree = new SettingsTree(Map.of()).set("jobs.0.interval=" + interval);
        List.of(keys).forEach(tree::set);
        Job job = Settings.of(tree).jobs().get(0);
        long millis = job.steps().interval().count();
        int[] known = IntStream.range(0, values.length)
                .filter(step -> !Double.isNaN(values[step]))
                .toArray();
        FileGroup plain = JobGroups.of(
                        job,
                        List.of(new RawSeries(
                                "m",
                                Arrays.stream(known)
                                        .mapToLong(step -> START + millis * step)
                                        .toArray(),
                                Arrays.stream(known)
                                        .mapToDouble(step -> values[step])
                                        .toArray())))
                .get(0)
                .group();
        FileGroup group = plain.with(new Covariates(List.of(), plain.grid(), Map.of(), calendar));
        long origin = START / millis + values.length;
        SeasonalRequest request = group.requests()
                .request(
                        origin - Math.min(2048, values.length / 32 * 32),
                        origin,
                        job.forecasts().horizon(),
                        group.histories());
        return new SeasonalForecaster(model.newEngine(0))
                .forecast(List.of(request))
                .get(0)
                .quantiles()[0];
    }
}
