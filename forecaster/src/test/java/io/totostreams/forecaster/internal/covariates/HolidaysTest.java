package io.totostreams.forecaster.internal.covariates;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
    void aHolidayOnAWeekendCountsOnItsOwnDayAndOnTheObservedOne() {
        assertThat(days("holidays_us", new Calendar(), 2027))
                .contains("2027-07-04", "2027-07-05", "2027-12-24", "2027-12-25", "2027-12-31");
        assertThat(days("holidays_gb", new Calendar(), 2027))
                .contains("2027-12-25", "2027-12-26", "2027-12-27", "2027-12-28");
    }

    @ParameterizedTest
    @CsvSource({
        "2019, 01-01 01-14 02-11 03-21 04-29 04-30 05-01 05-02 05-03 05-04 05-05 05-06 07-15 08-11 08-12 09-16 09-23 10-14 10-22 11-03 11-04 11-23",
        "2021, 01-01 01-11 02-11 02-23 03-20 04-29 05-03 05-04 05-05 07-22 07-23 08-08 08-09 09-20 09-23 11-03 11-23",
        "2024, 01-01 01-08 02-11 02-12 02-23 03-20 04-29 05-03 05-04 05-05 05-06 07-15 08-11 08-12 09-16 09-22 09-23 10-14 11-03 11-04 11-23",
        "2026, 01-01 01-12 02-11 02-23 03-20 04-29 05-03 05-04 05-05 05-06 07-20 08-11 09-21 09-22 09-23 10-12 11-03 11-23",
        "2027, 01-01 01-11 02-11 02-23 03-21 03-22 04-29 05-03 05-04 05-05 07-19 08-11 09-20 09-23 10-11 11-03 11-23"
    })
    void japanHasTheDaysOfItsLaw(int year, String days) {
        assertThat(days("holidays_jp", new Calendar(), year))
                .map(day -> day.substring("2027-".length()))
                .containsExactly(days.split(" "));
    }

    @Test
    void aCalendarOfTheSameNameOutranksThem() {
        Calendar calendar = new Calendar();
        long noon = Instant.parse("2025-07-07T02:00:00Z").toEpochMilli();
        calendar.put("k", new CalendarEntry("holidays_au", Map.of(), noon, noon, 1, null));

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
        return days(name, calendar, 2025);
    }

    private static List<String> days(String name, Calendar calendar, int year) {
        long first = LocalDate.ofYearDay(year, 1).toEpochDay();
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
