package io.totostreams.pipeline.internal.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.series.WholeSeries;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TotalsTest {
    private static final Grid DAYS = new Grid(Interval.parse("1d"), ZoneOffset.UTC);
    private static final TotalsRule MONTHLY = new TotalsRule(TotalsRule.Period.MONTH, null, null, 0.5);
    private static final Model.Loaded MODEL = Members.find("linear").load(Compute.cpu(1));

    /** 11 April 1971. */
    private static final int ORIGIN = 465;

    /**
     * With independent days the sum of their ranges would be five times too wide; with lasting errors, independence far
     * too narrow.
     */
    @ParameterizedTest
    @ValueSource(doubles = {0, 0.8})
    void theRangeHoldsAboutFourTotalsInFive(double persistence) {
        Random random = new Random(5);
        int inside = 0;
        for (int trial = 0; trial < 100; trial++) {
            double[] values = new double[ORIGIN + 20];
            double wander = 0;
            for (int day = 0; day < values.length; day++) {
                wander = persistence * wander + random.nextGaussian();
                values[day] = 100 + 10 * (day % 7) + 5 * wander;
            }
            double[] deciles = total(MONTHLY, DAYS, Kind.GAUGE, values, ORIGIN).deciles();
            double actual = Arrays.stream(values, ORIGIN - 10, ORIGIN + 20).sum();
            inside += deciles[0] <= actual && actual <= deciles[8] ? 1 : 0;
        }

        assertThat(inside).isBetween(68, 92);
    }

    @Test
    void aSkewedSeriesIsAddedByItsMeansAndNotItsMedians() {
        Random random = new Random(6);
        Remainder remainder = Remainder.level(Stats.map(5000, day -> random.nextExponential()), DAYS, 0, 1);

        assertThat(remainder.mean(0)).isCloseTo(1, within(0.05));
    }

    @Test
    void missingStepsAreCountedAndEstimatedUnlessTheSeriesIsMostlyGaps() {
        PeriodTotal dense = total(
                MONTHLY,
                DAYS,
                Kind.GAUGE,
                Stats.map(ORIGIN, day -> day == ORIGIN - 3 || day == ORIGIN - 4 ? Double.NaN : 10),
                ORIGIN);
        assertThat(List.of(dense.soFar(), (double) dense.missingSteps())).containsExactly(80.0, 2.0);
        assertThat(dense.median()).isCloseTo(300, within(0.1));

        PeriodTotal sparse =
                total(MONTHLY, DAYS, Kind.GAUGE, Stats.map(ORIGIN, day -> day % 5 == 4 ? 10 : Double.NaN), ORIGIN);
        assertThat(sparse.median()).isCloseTo(60, within(1.0));
    }

    @Test
    void aCountersRateIsIntegratedOverADayOf25HoursAndAMeanIsAMean() {
        Grid hours = new Grid(Interval.parse("1h"), ZoneId.of("America/New_York"));
        int origin = (int) hours.step(Instant.parse("1970-10-25T12:00:00Z").toEpochMilli());
        double[] rates = Stats.map(origin, hour -> 2);

        assertThat(total(new TotalsRule(TotalsRule.Period.DAY, null, null, 0.5), hours, Kind.COUNTER, rates, origin)
                        .median())
                .isCloseTo(2 * 25 * 3600, within(1.0));
        assertThat(total(
                                new TotalsRule(TotalsRule.Period.DAY, TotalsRule.Measure.MEAN, null, 0.5),
                                hours,
                                Kind.GAUGE,
                                rates,
                                origin)
                        .median())
                .isCloseTo(2, within(1e-6));
    }

    @Test
    void aMonthOfMinutesIsForecastInHoursAndAYoungSeriesAtItsLevel() {
        Grid minutes = new Grid(Interval.parse("1m"), ZoneOffset.UTC);
        IntToDoubleFunction daily = minute -> 10 + 5 * Math.sin(minute * Math.PI / 720);

        assertThat(total(MONTHLY, minutes, Kind.GAUGE, Stats.map(9 * 1440 + 37, daily), 9 * 1440 + 37)
                        .median())
                .isCloseTo(31 * 14_400, withinPercentage(1));
        assertThat(total(MONTHLY, minutes, Kind.GAUGE, Stats.map(1440, daily), 1440)
                        .median())
                .isCloseTo(31 * 14_400, withinPercentage(5));
    }

    @Test
    void aBudgetHasAChanceAndADate() {
        PeriodTotal total = total(
                new TotalsRule(TotalsRule.Period.MONTH, null, 245.0, 0.5),
                DAYS,
                Kind.GAUGE,
                Stats.map(ORIGIN, day -> 10 + Math.sin(day * day)),
                ORIGIN);

        assertThat(Instant.ofEpochMilli(total.overrunMillis())).isEqualTo("1971-04-25T00:00:00Z");
        assertThat(Stats.map(3, i -> total.chanceAbove(total.deciles()[4 * i])))
                .containsExactly(new double[] {0.9, 0.5, 0.1}, within(1e-4));
        assertThat(total.chanceAbove(400)).isLessThan(1e-6);
    }

    @ParameterizedTest
    @ValueSource(ints = {15, 28, 30, 31})
    void aFeeThatCameOnOneDayOfEachMonthIsExpectedOnce(int day) {
        Random random = new Random(3);
        double[] values = Stats.map(ORIGIN, step -> {
            LocalDate date = DAYS.date(step);
            return 100
                    + random.nextGaussian()
                    + (date.getDayOfMonth() == Math.min(day, date.lengthOfMonth()) ? 3000 : 0);
        });

        assertThat(total(MONTHLY, DAYS, Kind.GAUGE, values, ORIGIN).deciles()[4])
                .isCloseTo(6000, within(100.0));
    }

    private static PeriodTotal total(TotalsRule rule, Grid grid, Kind kind, double[] values, int origin) {
        Covariates none = Covariates.none(grid);
        SeasonalRequest request = new RequestFactory(
                        "g", Bounds.NATURAL, new Job.Seasons(Duration.ofDays(35), null, List.of()), none)
                .request(
                        origin - Math.min(origin - origin % 32, 2048),
                        origin,
                        1,
                        Map.of("s", new WholeSeries(SteppedSeries.of(values, 0))));
        return Totals.of(
                        new Totals.Plan(rule, none, name -> kind),
                        request,
                        false,
                        new SeasonalForecaster(MODEL.newEngine(0)))
                .bySeries()
                .get("s")
                .get(0);
    }
}
