package io.totostreams.forecaster.internal.covariates;

import de.focus_shift.jollyday.core.CalendarHierarchy;
import de.focus_shift.jollyday.core.Holiday;
import de.focus_shift.jollyday.core.HolidayManager;
import de.focus_shift.jollyday.core.HolidayType;
import de.focus_shift.jollyday.core.ManagerParameters;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.stats.Stats;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.Year;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.JaroWinklerSimilarity;

/**
 * The public holidays of a country or of one of its regions, named like {@code holidays_us} or {@code holidays_au_vic}.
 * Thread-safe.
 */
public final class Holidays {
    private static final String PREFIX = "holidays_";
    private static final int MOST_SUGGESTIONS = 5;
    private static final Map<String, Optional<Holidays>> BY_NAME = new ConcurrentHashMap<>();

    private final String name;
    private final HolidayManager country;
    private final String[] regions;
    private final Map<Integer, Set<LocalDate>> byYear = new ConcurrentHashMap<>();

    private Holidays(String name, HolidayManager country, List<String> regions) {
        this.name = name;
        this.country = country;
        this.regions = regions.toArray(String[]::new);
    }

    public static Optional<Holidays> named(String name) {
        return hasPrefix(name) ? BY_NAME.computeIfAbsent(name, Holidays::find) : Optional.empty();
    }

    /**
     * For a name that asks for holidays that are not known: what is wrong with it, and the nearest names that are
     * right.
     */
    public static Optional<String> fault(String name) {
        if (!hasPrefix(name) || named(name).isPresent()) {
            return Optional.empty();
        }
        List<String> codes = codes(name);
        String code = codes.get(0);
        boolean knowsCountry = countries().containsKey(code);
        Map<String, String> choices = knowsCountry ? regionsOf(code) : countries();
        String wrong = knowsCountry ? String.join("_", codes.subList(1, codes.size())) : code;
        String prefix = knowsCountry ? PREFIX + code + "_" : PREFIX;
        String nearest = choices.entrySet().stream()
                .sorted(Comparator.comparingDouble(choice -> distance(wrong, choice.getKey(), choice.getValue())))
                .limit(MOST_SUGGESTIONS)
                .map(choice -> prefix + choice.getKey() + " (" + choice.getValue() + ")")
                .collect(Collectors.joining(", "));
        return Optional.of("there are no built-in holidays for the " + (knowsCountry ? "region" : "country") + " '"
                + wrong + "' of " + name + "; the nearest are " + (nearest.isEmpty() ? PREFIX + code : nearest));
    }

    Covariate read(Grid grid, long from, long to) {
        return new Covariate(
                name,
                Stats.map(Math.toIntExact(to - from), step -> BuiltIn.shareOfDays(grid, from + step, this::isHoliday)),
                0);
    }

    private boolean isHoliday(LocalDate date) {
        return byYear.computeIfAbsent(date.getYear(), this::around).contains(date);
    }

    /** A holiday may be observed in the year before its own, or in the year after. */
    private Set<LocalDate> around(int year) {
        Set<LocalDate> days = IntStream.rangeClosed(year - 1, year + 1)
                .boxed()
                .flatMap(each -> country.getHolidays(Year.of(each), regions).stream())
                .filter(holiday -> holiday.getType() != HolidayType.OBSERVANCE)
                .flatMap(Holidays::daysOf)
                .collect(Collectors.toSet());
        return codes(name).get(0).equals("jp") ? JapaneseHolidays.amend(year, days) : days;
    }

    /** One that falls on a weekend is kept on both days. One that is moved off a weekday leaves a working day. */
    private static Stream<LocalDate> daysOf(Holiday holiday) {
        return holiday.getActualDate().getDayOfWeek().compareTo(DayOfWeek.SATURDAY) >= 0
                ? Stream.of(holiday.getActualDate(), holiday.getDate())
                : Stream.of(holiday.getDate());
    }

    private static Optional<Holidays> find(String name) {
        List<String> codes = codes(name);
        if (!countries().containsKey(codes.get(0))) {
            return Optional.empty();
        }
        HolidayManager country = manager(codes.get(0));
        List<String> regions = codes.subList(1, codes.size());
        CalendarHierarchy place = country.getCalendarHierarchy();
        for (int i = 0; i < regions.size() && place != null; i++) {
            place = place.getChildren().get(regions.get(i));
        }
        return place == null ? Optional.empty() : Optional.of(new Holidays(name, country, regions));
    }

    /** People mistype a code, or write a name, or its initials, as in "uk". */
    private static double distance(String typed, String code, String place) {
        String spelt = place.toLowerCase(Locale.ROOT);
        if ((typed.length() > 2 && spelt.replace(" ", "").startsWith(typed))
                || spelt.replaceAll("(\\S)\\S*\\s*", "$1").equals(typed)) {
            return -1;
        }
        return 1 - new JaroWinklerSimilarity().apply(typed, code);
    }

    /** Their English names, by ISO 3166 code. */
    private static Map<String, String> countries() {
        Map<String, String> names = new TreeMap<>();
        for (String code : HolidayManager.getSupportedCalendarCodes()) {
            if (code.length() == 2) {
                names.put(code.toLowerCase(Locale.ROOT), new Locale("", code).getDisplayCountry(Locale.ENGLISH));
            }
        }
        return names;
    }

    private static Map<String, String> regionsOf(String code) {
        Map<String, String> names = new TreeMap<>();
        manager(code)
                .getCalendarHierarchy()
                .getChildren()
                .forEach((id, region) -> names.put(id, region.getDescription(Locale.ENGLISH)));
        return names;
    }

    private static HolidayManager manager(String code) {
        return HolidayManager.getInstance(ManagerParameters.create(code));
    }

    private static boolean hasPrefix(String name) {
        return name.regionMatches(true, 0, PREFIX, 0, PREFIX.length());
    }

    private static List<String> codes(String name) {
        return List.of(name.substring(PREFIX.length()).toLowerCase(Locale.ROOT).split("[_-]", -1));
    }
}
