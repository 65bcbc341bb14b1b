package io.totostreams.pipeline.internal.seasonal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.forecast.RequestFactory;
import io.totostreams.pipeline.internal.series.WholeSeries;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Daily series with a weekly cycle, and events that last five days. */
class EventStudyTest {
    private static final Grid DAYS = new Grid(Interval.parse("1d"), ZoneOffset.UTC);
    private static final int ORIGIN = 448;

    /** A Monday, ten days after the origin. */
    private static final int COMING = 459;

    private final Calendar calendar = new Calendar();
    private final Random random = new Random(1);
    private final double[] values = Stats.map(ORIGIN, day -> usual(day) + 5 * random.nextGaussian());
    private Use use;

    @Test
    void anEffectThatAlwaysAgreesIsNotShrunkAndGrowsWithItsSeries() {
        IntStream.of(60, 165, 270, 375).forEach(day -> happen(day, value -> 1.5 * value));

        assertThat(lift()[4]).isCloseTo(0.5 * usual(COMING), withinPercentage(5));
        assertThat(use).isEqualTo(Use.REGRESSION);
    }

    @Test
    void aFixedAmountStaysFixedAndItsBandIsAsWideAsItHasVaried() {
        for (int day = 4; day < ORIGIN - 20; day += 28) {
            double amount = 3000 + 200 * random.nextGaussian();
            happen(day, value -> value + amount);
        }

        double[] lift = lift();
        assertThat(lift[4]).isCloseTo(3000, within(120.0));
        assertThat(lift[8] - lift[0]).isCloseTo(2 * 1.28 * 200, withinPercentage(35));
    }

    @Test
    void aHolidayMakesAWorkingDayLikeASundayAndLeavesAWeekendAlone() {
        for (int day = 20; day < ORIGIN - 20; day += 38) {
            plan(day, 1, null);
            values[day] = usual(day - (day + 4) % 7) + 5 * random.nextGaussian();
        }
        double saturday = forecast()[4][COMING + 5 - ORIGIN];
        plan(COMING + 5, 1, null);

        assertThat(lift()[4]).isCloseTo(-0.3 * usual(COMING), withinPercentage(15));
        assertThat(forecast()[4][COMING + 5 - ORIGIN]).isCloseTo(saturday, withinPercentage(3));
    }

    @Test
    void anEventThatNeverDidAnythingAddsAboutNothing() {
        IntStream.of(60, 165, 270, 375).forEach(day -> happen(day, value -> value));

        assertThat(lift()[4]).isCloseTo(0, within(6.0));
    }

    @Test
    void oneThatIsUnderWayGoesOnAsItBeganAndThenEnds() {
        IntStream.of(60, 165, 270).forEach(day -> happen(day, value -> value * (1.2 + day / 1000.0)));
        happen(ORIGIN - 2, value -> 2 * value);

        double[] medians = forecast()[4];
        assertThat(medians[0]).isCloseTo(2 * usual(ORIGIN), withinPercentage(5));
        assertThat(medians[5]).isCloseTo(usual(ORIGIN + 5), withinPercentage(3));
    }

    @Test
    void withNoPrecedentItSaysSoAndHasNoEffectUnlessOneIsAssumed() {
        double plain = forecast()[4][COMING - ORIGIN];

        assertThat(lift()[4]).isZero();
        assertThat(use).isEqualTo(Use.NO_PRECEDENT);

        plan(COMING, 5, 0.3);
        assertThat(forecast()[4][COMING - ORIGIN]).isCloseTo(1.3 * plain, within(1e-6));
        assertThat(use).isEqualTo(Use.ASSUMED);
    }

    /** What a coming event adds to the median of its first day, and how far each decile then lies from that. */
    private double[] lift() {
        double without = forecast()[4][COMING - ORIGIN];
        plan(COMING, 5, null);
        double[][] with = forecast();
        return Stats.map(9, level -> with[level][COMING - ORIGIN] - without);
    }

    private double[][] forecast() {
        SeasonalRequest request = new RequestFactory(
                        "g", Bounds.NATURAL, Job.Seasons.OFF, new Covariates(List.of("sale"), DAYS, Map.of(), calendar))
                .request(0, ORIGIN, 21, Map.of("s", new WholeSeries(SteppedSeries.of(values, 0))));
        try (Model.Loaded loaded = Members.find("profile").load(Compute.cpu(1))) {
            GroupForecast forecast = new SeasonalForecaster(loaded.newEngine(0))
                    .forecast(List.of(request))
                    .get(0);
            use = forecast.covariates().get("sale");
            return forecast.quantiles()[0];
        }
    }

    private void happen(int start, DoubleUnaryOperator change) {
        plan(start, 5, null);
        IntStream.range(start, Math.min(ORIGIN, start + 5))
                .forEach(day -> values[day] = change.applyAsDouble(values[day]));
    }

    private void plan(int start, int days, Double effect) {
        calendar.put(
                "at " + start,
                new CalendarEntry(
                        "sale", Map.of(), DAYS.startMillis(start), DAYS.startMillis(start + days), 1, effect));
    }

    /** It doubles over the history, and day 0 is a Thursday. */
    private static double usual(int day) {
        return (500 + Math.min(day, 330) * 1.5) * ((day + 3) % 7 < 5 ? 1 : 0.7);
    }
}
