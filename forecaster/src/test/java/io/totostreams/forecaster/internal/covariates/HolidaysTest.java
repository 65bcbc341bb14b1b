package io.totostreams.forecaster.internal.covariates;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HolidaysTest {
    private static final Grid DAYS = new Grid(Interval.parse("1d"), ZoneId.of("Australia/Melbourne"));

    @Test
    void aRegionHasItsCountrysHolidaysAndItsOwn() {
        assertThat(days("holidays_au", new Calendar()))
                .contains("2025-01-01", "2025-12-25")
                .doesNotContain("2025-11-04");
        assertThat(days("holidays_au_vic", new Calendar()))
                .contains("2025-01-01", "2025-12-25", "2025-11-04")
                .hasSizeBetween(10, 15);
    }

    @Test
    void aCalendarOfTheSameNameOutranksThem() {
        Calendar calendar = new Calendar();
        long noon = Instant.parse("2025-07-07T02:00:00Z").toEpochMilli();
        calendar.put("k", new CalendarEntry("holidays_au", Map.of(), noon, noon, 1));

        assertThat(days("holidays_au", calendar)).containsExactly("2025-07-07");
    }

    @Test
    void anUnknownPlaceListsTheNearest() {
        assertThat(Holidays.fault("holidays_uk"))
                .get()
                .asString()
                .contains("the nearest are holidays_gb (United Kingdom)");
        assertThat(Holidays.fault("holidays_au_vi")).get().asString().contains("the nearest are holidays_au_vic");
        assertThat(Holidays.fault("holidays_")).isPresent();
        assertThat(Stream.of("holidays_DE-BY", "promo").map(Holidays::fault)).allMatch(Optional::isEmpty);
    }

    private static List<String> days(String name, Calendar calendar) {
        long first = LocalDate.parse("2025-01-01").toEpochDay();
        double[] flags = new Covariates(List.of(name), DAYS, Map.of(), calendar)
                .read(List.of("s"), first, first + 365)
                .get(0)
                .values();
        return IntStream.range(0, flags.length)
                .filter(day -> flags[day] == 1)
                .mapToObj(day -> DAYS.date(first + day).toString())
                .toList();
    }
}
