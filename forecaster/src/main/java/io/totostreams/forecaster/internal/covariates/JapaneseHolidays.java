package io.totostreams.forecaster.internal.covariates;

import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.MonthDay;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What Jollyday lacks of Japan's law on holidays: the equinoxes, the substitute days, and the changes since 2019. */
final class JapaneseHolidays {
    /** Days that were holidays for one year: for the enthronement, and then for the Olympic Games. */
    private static final Map<Integer, List<String>> ADDED = Map.of(
            2019, List.of("05-01", "10-22"),
            2020, List.of("07-23", "07-24", "08-10"),
            2021, List.of("07-22", "07-23", "08-08"));

    /** The usual days of the holidays that were moved for the Games. */
    private static final Map<Integer, List<String>> MOVED = Map.of(
            2020, List.of("07-20", "08-11", "10-12"),
            2021, List.of("07-19", "08-11", "10-11"));

    private JapaneseHolidays() {}

    /** Returns {@code known}, with one year's dates put right. */
    static Set<LocalDate> amend(int year, Set<LocalDate> known) {
        Set<LocalDate> named = new HashSet<>(known);
        // It has one substitute day, that for 3 November, which must not be taken for a holiday in its own right.
        named.remove(LocalDate.of(year, 11, 4));
        named.add(LocalDate.of(year, 3, equinox(year, 20.8431)));
        named.add(LocalDate.of(year, 9, equinox(year, 23.2488)));
        // The Emperor's Birthday moved with the succession, and 2019 had none.
        if (year >= 2019) {
            named.remove(LocalDate.of(year, 12, 23));
        }
        if (year >= 2020) {
            named.add(LocalDate.of(year, 2, 23));
        }
        ADDED.getOrDefault(year, List.of()).forEach(day -> named.add(date(year, day)));
        MOVED.getOrDefault(year, List.of()).forEach(day -> named.remove(date(year, day)));

        Set<LocalDate> all = new HashSet<>(named);
        for (LocalDate day : named) {
            // A Sunday's holiday gives the next working day off, and so is a day between two holidays.
            if (day.getDayOfWeek() == DayOfWeek.SUNDAY || named.contains(day.plusDays(2))) {
                LocalDate next = day.plusDays(1);
                while (day.getDayOfWeek() == DayOfWeek.SUNDAY && named.contains(next)) {
                    next = next.plusDays(1);
                }
                all.add(next);
            }
        }
        return all;
    }

    /** The day of the month, from that of 1980: a year is 0.2422 days longer than 365. It holds from 1980 to 2099. */
    private static int equinox(int year, double in1980) {
        int years = Math.floorMod(year - 1980, 128);
        return (int) (in1980 + 0.242194 * years) - years / 4;
    }

    private static LocalDate date(int year, String monthAndDay) {
        return MonthDay.parse("--" + monthAndDay).atYear(year);
    }
}
