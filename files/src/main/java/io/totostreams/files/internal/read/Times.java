package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Spelling.DateOrder;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads times as people and programs spell them, to epoch milliseconds. */
public final class Times {
    private static final String CLOCK = "(?:(?:T|,? +|_)(?<hour>\\d{1,2}):(?<minute>\\d\\d)"
            + "(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)? ?(?<half>[AP]M)?)?"
            + " ?(?:(?<utc>Z|UTC|GMT)|(?:UTC|GMT)?(?<offset>[+-]\\d\\d(?::?\\d\\d)?)(?: UTC)?)?";
    private static final String WEEKDAY = "(?:[A-Z]{3,9},? )?";
    private static final String NAME = "(?<month>[A-Z]{3,9})\\.?";
    private static final String DAY = "(?<day>\\d{1,2})(?:ST|ND|RD|TH)?";
    private static final String YEAR = "(?<year>\\d{4}|\\d\\d)";

    private static final Pattern SMALLEST_FIRST =
            Pattern.compile("(?<day>\\d{1,2})(?<mark>[-/.]) ?(?<month>\\d{1,2})[-/.] ?" + YEAR + CLOCK);
    private static final List<Pattern> FORMS = List.of(
            Pattern.compile("(?<year>\\d{4})[-/.](?<month>\\d{1,2})[-/.](?<day>\\d{1,2})" + CLOCK),
            SMALLEST_FIRST,
            Pattern.compile("(?<year>(?:19|20)\\d\\d)(?<month>\\d\\d)(?<day>\\d\\d)" + CLOCK),
            Pattern.compile("(?<year>\\d{4})[-/](?<month>\\d\\d?)(?<day>)" + CLOCK),
            Pattern.compile(WEEKDAY + DAY + "\\.?[- /]" + NAME + ",?[- /]" + YEAR + CLOCK),
            Pattern.compile(WEEKDAY + NAME + " " + DAY + ",? " + YEAR + CLOCK),
            Pattern.compile(NAME + "[- ](?<day>)" + YEAR + CLOCK));
    private static final Pattern COMPACT_CLOCK = Pattern.compile("^((?:19|20)\\d{6})T?(\\d\\d)(\\d\\d)(\\d\\d)(?!\\d)");
    private static final Pattern QUARTER_OR_WEEK = Pattern.compile("(\\d{4})[- ]?(?:Q([1-4])|W([0-5]\\d))");
    private static final Pattern EPOCH = Pattern.compile("\\d{9,19}(?:\\.\\d{1,9})?|\\d\\.\\d{1,18}E\\+?\\d\\d?");
    private static final List<String> MONTHS =
            List.of("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC");
    private static final BigDecimal LARGEST_SECONDS = new BigDecimal("1e11");
    private static final BigDecimal LARGEST_MILLIS = new BigDecimal("1e14");

    private Times() {}

    public static OptionalLong parse(String cell, DateOrder order, ZoneId zone) {
        String text = asDate(cell.toUpperCase(Locale.ROOT));
        if (text.length() >= 14 && text.charAt(4) != '-') {
            text = COMPACT_CLOCK.matcher(text).replaceFirst("$1T$2:$3:$4");
        }
        for (Pattern form : FORMS) {
            Matcher parts = form.matcher(text);
            if (parts.matches()) {
                try {
                    boolean swapped = form.equals(SMALLEST_FIRST) && order == DateOrder.MDY;
                    return OptionalLong.of(epochMillis(parts, swapped, zone));
                } catch (DateTimeException e) {
                    return OptionalLong.empty();
                }
            }
        }
        return EPOCH.matcher(text).matches() ? OptionalLong.of(fromEpoch(new BigDecimal(text))) : OptionalLong.empty();
    }

    static boolean isTime(String cell) {
        return parse(cell, DateOrder.DMY, ZoneOffset.UTC).isPresent()
                || parse(cell, DateOrder.MDY, ZoneOffset.UTC).isPresent();
    }

    static boolean namesNoZone(String cell) {
        return Arrays.stream(DateOrder.values())
                .anyMatch(order -> !parse(cell, order, ZoneOffset.UTC).equals(parse(cell, order, ZoneOffset.MAX)));
    }

    /** Whether the cell is a different time under each date order. Dates with dots always put the day first. */
    static boolean isAmbiguous(String cell) {
        Matcher parts = SMALLEST_FIRST.matcher(cell.toUpperCase(Locale.ROOT));
        return parts.matches()
                && !parts.group("mark").equals(".")
                && !parse(cell, DateOrder.DMY, ZoneOffset.UTC).equals(parse(cell, DateOrder.MDY, ZoneOffset.UTC));
    }

    /** A quarter or an ISO week becomes its first day. Other text is returned as it is. */
    private static String asDate(String text) {
        Matcher parts =
                text.length() <= 8 ? QUARTER_OR_WEEK.matcher(text.replaceFirst("^(Q\\d)[- ](\\d{4})$", "$2-$1")) : null;
        if (parts == null || !parts.matches()) {
            return text;
        }
        LocalDate year = LocalDate.of(Integer.parseInt(parts.group(1)), 1, 1);
        return (parts.group(2) != null
                        ? year.plusMonths(3L * (Integer.parseInt(parts.group(2)) - 1))
                        : year.plusDays(3).with(DayOfWeek.MONDAY).plusWeeks(Integer.parseInt(parts.group(3)) - 1L))
                .toString();
    }

    /** Seconds, milliseconds, microseconds or nanoseconds, told apart by size. */
    private static long fromEpoch(BigDecimal number) {
        BigDecimal millis = number.compareTo(LARGEST_SECONDS) < 0 ? number.movePointRight(3) : number;
        while (millis.compareTo(LARGEST_MILLIS) >= 0) {
            millis = millis.movePointLeft(3);
        }
        return millis.setScale(0, RoundingMode.FLOOR).longValue();
    }

    private static long epochMillis(Matcher parts, boolean swapped, ZoneId fallback) {
        int year = Integer.parseInt(parts.group("year"));
        if (parts.group("year").length() == 2) {
            year += year < 70 ? 2000 : 1900;
        }
        String monthText = parts.group("month");
        int month = Character.isDigit(monthText.charAt(0))
                ? Integer.parseInt(monthText)
                : MONTHS.indexOf(monthText.substring(0, 3)) + 1;
        int day = number(parts.group("day"), 1);
        LocalDate date = swapped ? LocalDate.of(year, day, month) : LocalDate.of(year, month, day);
        ZoneId zone = parts.group("utc") == null ? fallback : ZoneOffset.UTC;
        if (parts.group("offset") != null) {
            zone = ZoneOffset.of(parts.group("offset"));
        }
        return date.atTime(clock(parts)).atZone(zone).toInstant().toEpochMilli();
    }

    private static LocalTime clock(Matcher parts) {
        int hour = number(parts.group("hour"), 0);
        if (parts.group("half") != null) {
            hour = hour % 12 + (parts.group("half").equals("PM") ? 12 : 0);
        }
        String fraction = parts.group("fraction");
        int nanos = fraction == null ? 0 : Integer.parseInt((fraction + "00000000").substring(0, 9));
        return LocalTime.of(hour, number(parts.group("minute"), 0), number(parts.group("second"), 0), nanos);
    }

    private static int number(@Nullable String digits, int fallback) {
        return digits == null || digits.isEmpty() ? fallback : Integer.parseInt(digits);
    }
}
