package io.totostreams.forecaster.internal.covariates;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CovariatesTest {
    private static final ZoneId BERLIN = ZoneId.of("Europe/Berlin");
    private static final double NAN = Double.NaN;

    private final Calendar calendar = new Calendar();

    @Test
    void eventsAddTheirShareOfAStepAndAreZeroElsewhere() {
        calendar.put("one", new CalendarEntry("promo", Map.of(), 15, 30L, 2, null));
        calendar.put("two", new CalendarEntry("promo", Map.of(), 20, 30L, 1, null));
        calendar.put("instant", new CalendarEntry("promo", Map.of(), 41, 41L, 1, null));

        assertThat(read("m")).containsExactly(0, 1, 3, 0, 1);
    }

    @Test
    void samplesAreAveragedAndUnknownElsewhere() {
        calendar.put("one", new CalendarEntry("promo", Map.of(), 10, null, 2, null));
        calendar.put("two", new CalendarEntry("promo", Map.of(), 19, null, 4, null));

        assertThat(Arrays.toString(read("m"))).isEqualTo(Arrays.toString(new double[] {NAN, 3, NAN, NAN, NAN}));
    }

    @Test
    void aKeyReplacesAndCancels() {
        calendar.put("kept", new CalendarEntry("promo", Map.of(), 0, 10L, 1, null));
        calendar.put("moved", new CalendarEntry("promo", Map.of(), 10, 20L, 1, null));
        calendar.put("moved", new CalendarEntry("promo", Map.of(), 30, 40L, 1, null));
        assertThat(read("m")).containsExactly(1, 0, 0, 1, 0);

        calendar.put("moved", null);
        assertThat(read("m")).containsExactly(1, 0, 0, 0, 0);
    }

    @Test
    void anEntryReachesAGroupOnlyIfEverySeriesHasItsTags() {
        calendar.put("all", new CalendarEntry("promo", Map.of(), 0, 10L, 1, null));
        calendar.put("cart", new CalendarEntry("promo", Map.of("service", "cart"), 10, 20L, 1, null));

        assertThat(read("a{service=\"cart\",host=\"1\"}", "b{service=\"cart\"}"))
                .startsWith(1, 1);
        assertThat(read("a{service=\"cart\"}", "a{service=\"search\"}")).startsWith(1, 0);
    }

    @Test
    void theHourFollowsTheWallClockAcrossDaylightSaving() {
        assertThat(builtIn("hour_of_day", "1h", "2026-03-29T00:00", 4)).containsExactly(0, 1, 3, 4);
        assertThat(builtIn("hour_of_day", "1h", "2026-10-25T00:00", 5)).containsExactly(0, 1, 2, 2, 3);
    }

    @Test
    void theWeekendIsAnHourShorterOrLongerWhenTheClocksChange() {
        assertThat(Arrays.stream(builtIn("weekend", "1h", "2026-03-27T00:00", 120))
                        .sum())
                .isEqualTo(47);
        assertThat(Arrays.stream(builtIn("weekend", "1h", "2026-10-23T00:00", 120))
                        .sum())
                .isEqualTo(49);
        assertThat(builtIn("day_of_week", "1d", "2026-03-28T00:00", 3)).containsExactly(5, 6, 0);
    }

    @Test
    void monthsStartAndEndAtLocalMidnight() {
        assertThat(builtIn("first_of_month", "1h", "2026-06-30T23:00", 2)).containsExactly(0, 1);
        assertThat(builtIn("last_of_month", "1d", "2028-02-28T00:00", 3)).containsExactly(0, 1, 0);
        assertThat(builtIn("first_of_month", "1w", "2026-03-23T00:00", 2)).containsExactly(0, 1 / 7.0);
    }

    private double[] read(String... series) {
        Grid grid = new Grid(Interval.ofMillis(10), ZoneOffset.UTC);
        return new Covariates(List.of("promo"), grid, Map.of(), calendar)
                .read(List.of(series), 0, 5)
                .get(0)
                .values();
    }

    private double[] builtIn(String name, String interval, String localStart, int steps) {
        Grid grid = new Grid(Interval.parse(interval), BERLIN);
        long from = grid.step(
                LocalDateTime.parse(localStart).atZone(BERLIN).toInstant().toEpochMilli());
        return new Covariates(List.of(name), grid, Map.of(), calendar)
                .read(List.of("m"), from, from + steps)
                .get(0)
                .values();
    }
}
