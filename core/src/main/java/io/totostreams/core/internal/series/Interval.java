package io.totostreams.core.internal.series;

import io.totostreams.model.BadInputException;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The length of a step: a fixed time, or a number of calendar days, business days, weeks or months.
 *
 * @param phase how many days, or months, the steps start after those counted from the epoch's week or month
 */
public record Interval(long count, Unit unit, int phase) {
    private static final Pattern SYNTAX = Pattern.compile("(\\d{1,9}) ?(ms|s|m|min|h|d|bd|w|mo|y)");
    private static final long SECOND = 1000;
    private static final long MINUTE = 60 * SECOND;
    private static final long HOUR = 60 * MINUTE;
    private static final long CENTURY = Duration.ofDays(36_525).toMillis();

    /** What an interval counts. */
    public enum Unit {
        MILLIS(1),
        DAYS(24 * HOUR),
        /** Monday to Friday. A weekend belongs to its Friday. */
        BUSINESS_DAYS(24 * HOUR * 7 / 5),
        WEEKS(7 * 24 * HOUR),
        MONTHS(2_629_746 * SECOND);

        private final long meanMillis;

        Unit(long meanMillis) {
            this.meanMillis = meanMillis;
        }
    }

    public Interval(long count, Unit unit) {
        this(count, unit, 0);
    }

    public static Interval ofMillis(long millis) {
        return new Interval(millis, Unit.MILLIS);
    }

    /** The interval that has a step of this length. Days and months vary, and four weeks are taken for February. */
    public static Interval near(long millis) {
        long days = Math.round((double) millis / Unit.DAYS.meanMillis);
        long months = Math.round((double) millis / Unit.MONTHS.meanMillis);
        if (days == 0 || Math.abs(millis - days * Unit.DAYS.meanMillis) > HOUR) {
            return ofMillis(millis);
        }
        if (months > 0 && Math.abs(millis - months * Unit.MONTHS.meanMillis) < 3 * Unit.DAYS.meanMillis) {
            return new Interval(months, Unit.MONTHS);
        }
        return days % 7 == 0 ? new Interval(days / 7, Unit.WEEKS) : new Interval(days, Unit.DAYS);
    }

    public static Interval parse(String text) {
        Matcher parts = SYNTAX.matcher(text.strip());
        long count = parts.matches() ? Long.parseLong(parts.group(1)) : 0;
        if (count == 0) {
            throw new BadInputException("'" + text
                    + "' is not an interval; write a positive number and a unit, as in 30s, 5m, 1h, 1d, 1w or 1mo");
        }
        Interval interval =
                switch (parts.group(2)) {
                    case "ms" -> ofMillis(count);
                    case "s" -> ofMillis(count * SECOND);
                    case "m", "min" -> ofMillis(count * MINUTE);
                    case "h" -> ofMillis(count * HOUR);
                    case "d" -> new Interval(count, Unit.DAYS);
                    case "bd" -> new Interval(count, Unit.BUSINESS_DAYS);
                    case "w" -> new Interval(count, Unit.WEEKS);
                    case "mo" -> new Interval(count, Unit.MONTHS);
                    default -> new Interval(12 * count, Unit.MONTHS);
                };
        if (interval.count > CENTURY / interval.unit.meanMillis) {
            throw new BadInputException("the interval '" + text + "' is longer than a century");
        }
        return interval;
    }

    public long meanMillis() {
        return count * unit.meanMillis;
    }

    /** Steps in the cycle that a naive forecast repeats: a day, a week of days, or a year. */
    public int season() {
        long cycle =
                switch (unit) {
                    case MILLIS -> count < Unit.DAYS.meanMillis ? Unit.DAYS.meanMillis : Unit.WEEKS.meanMillis;
                    case DAYS, BUSINESS_DAYS -> Unit.WEEKS.meanMillis;
                    case WEEKS, MONTHS -> 12 * Unit.MONTHS.meanMillis;
                };
        return (int) Math.max(1, Math.round((double) cycle / meanMillis()));
    }

    @Override
    public String toString() {
        return switch (unit) {
            case DAYS, WEEKS -> count + unit.name().substring(0, 1).toLowerCase(Locale.ROOT);
            case BUSINESS_DAYS -> count + "bd";
            case MONTHS -> count + "mo";
            case MILLIS -> {
                if (count % MINUTE == 0) {
                    yield count % HOUR == 0 ? count / HOUR + "h" : count / MINUTE + "m";
                }
                yield count % SECOND == 0 ? count / SECOND + "s" : count + "ms";
            }
        };
    }
}
