package io.totostreams.pipeline.internal.seasonal;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CalendarCyclesTest {
    private static final Instant START = Instant.parse("2021-03-08T00:00:00Z");

    private final Random random = new Random(1);

    @ParameterizedTest
    @CsvSource({
        "1d, 200, month, 0",
        "1d, 1300, year, 0",
        "1d, 1300, month and year, 0",
        "1d, 400, month, -1050",
        "1w, 200, year, 0"
    })
    void aCycleIsTakenOutOfThePastAndPutIntoTheFuture(String interval, int steps, String cycles, double offset) {
        Grid grid = new Grid(Interval.parse(interval), ZoneOffset.UTC);
        long start = grid.step(START.toEpochMilli());
        int horizon = steps / 4;
        IntToDoubleFunction usual = i -> offset + 1000 + 0.1 * i;
        IntToDoubleFunction lift = i -> {
            LocalDate date = grid.date(start + i);
            return (cycles.contains("month") && date.getDayOfMonth() == date.lengthOfMonth() ? 400 : 0)
                    - (cycles.contains("year") && date.getMonthValue() == 8 ? 300 : 0);
        };
        double[] context = Stats.map(
                steps,
                i -> i % 41 == 0
                        ? Double.NaN
                        : usual.applyAsDouble(i) + lift.applyAsDouble(i) + 10 * random.nextGaussian());

        CalendarCycles found = find(context, grid, horizon).orElseThrow();
        found.takeFrom(context);
        double level = Robust.median(Stats.minus(context, Stats.map(steps, usual)));
        double[][] forecast = {Stats.map(horizon, i -> usual.applyAsDouble(steps + i) + level)};
        found.addTo(forecast);

        assertThat(found.name()).isEqualTo(cycles);
        double[] misses = Stats.map(
                horizon,
                i -> Math.abs(forecast[0][i] - usual.applyAsDouble(steps + i) - lift.applyAsDouble(steps + i)));
        // The weeks at the edges of August fall in it in some years only.
        assertThat(Stats.mean(misses)).isLessThan(interval.equals("1w") ? 20 : 12);
        assertThat(Robust.quantile(misses, 0.98)).isLessThan(interval.equals("1w") ? 300 : 100);
    }

    @Test
    void noiseGrowthAndTheWeekAreNoCycle() {
        for (int series = 0; series < 1000; series++) {
            Grid grid = new Grid(Interval.parse(series % 4 == 0 ? "1w" : "1d"), ZoneOffset.UTC);
            int steps = (int) (64 * Math.pow(20, random.nextDouble()));
            double[] noise = Stats.map(steps, i -> random.nextGaussian());
            double[] walk = Stats.runningSums(noise);
            double[] values =
                    switch (series % 3) {
                        case 0 -> walk;
                        case 1 -> Stats.map(steps, i -> 50 + noise[i]);
                        default -> Stats.map(steps, i -> 50 + 0.2 * i + noise[i] + (i % 7 > 4 ? 20 : 0));
                    };

            assertThat(find(values, grid, 1)).as("series " + series).isEmpty();
        }
    }

    @Test
    void aMonthsShapeThatStopsIsGoneWithinThreeMonths() {
        Grid grid = new Grid(Interval.parse("1d"), ZoneOffset.UTC);
        LocalDate first = LocalDate.ofInstant(START, ZoneOffset.UTC);
        double[] values = Stats.map(
                490,
                i -> 100 + random.nextGaussian() + (i < 400 && first.plusDays(i).getDayOfMonth() == 1 ? 50 : 0));

        assertThat(find(Arrays.copyOf(values, 400), grid, 1)).isPresent();
        assertThat(find(values, grid, 1)).isEmpty();
    }

    private static Optional<CalendarCycles> find(double[] context, Grid grid, int horizon) {
        SeasonalSeries series = new SeasonalSeries(null, grid, Duration.ofDays(35), Exclusions.NONE);
        return CalendarCycles.of(context, series, grid.step(START.toEpochMilli()), horizon);
    }
}
