package io.totostreams.core.internal.series;

import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Arrays;

/** Numbers the steps of time from the epoch. Days, weeks and months follow the calendar of the zone. */
public record Grid(Interval interval, ZoneId zone) {
    /** Weeks start on Monday unless they have a phase, and 1970 began on a Thursday. */
    private static final int DAYS_AFTER_MONDAY = 3;

    public long step(long epochMillis) {
        if (interval.unit() == Interval.Unit.MILLIS) {
            return Math.floorDiv(epochMillis, interval.count());
        }
        return Math.floorDiv(units(epochMillis) - interval.phase(), unitsPerStep());
    }

    /** When a step starts, in epoch milliseconds. */
    public long startMillis(long step) {
        long units = step * unitsPerStep() + interval.phase();
        return switch (interval.unit()) {
            case MILLIS -> units;
            case DAYS -> midnight(LocalDate.ofEpochDay(units));
            case BUSINESS_DAYS ->
                midnight(LocalDate.ofEpochDay(
                        7 * Math.floorDiv(units, 5) + Math.floorMod(units, 5) - DAYS_AFTER_MONDAY));
            case WEEKS -> midnight(LocalDate.ofEpochDay(units - DAYS_AFTER_MONDAY));
            case MONTHS -> midnight(LocalDate.EPOCH.plusMonths(units));
        };
    }

    /** If these times all fall on one day of the week, or one month of the quarter, steps start there. */
    public Grid alignedTo(long... epochMillis) {
        if (interval.unit() == Interval.Unit.MILLIS) {
            return this;
        }
        long[] phases = Arrays.stream(epochMillis)
                .map(time -> Math.floorMod(units(time), unitsPerStep()))
                .distinct()
                .limit(2)
                .toArray();
        return phases.length == 1
                ? new Grid(new Interval(interval.count(), interval.unit(), (int) phases[0]), zone)
                : this;
    }

    /** When the next step starts; but a business day ends with its own day. */
    public long endMillis(long step) {
        return interval.equals(new Interval(1, Interval.Unit.BUSINESS_DAYS))
                ? midnight(date(step).plusDays(1))
                : startMillis(step + 1);
    }

    public long lengthMillis(long step) {
        return endMillis(step) - startMillis(step);
    }

    /** The day on which a step starts. */
    public LocalDate date(long step) {
        return LocalDate.ofInstant(start(step), zone);
    }

    public Instant start(long step) {
        return Instant.ofEpochMilli(startMillis(step));
    }

    /** Days or months from the epoch. */
    private long units(long epochMillis) {
        LocalDate date = LocalDate.ofInstant(Instant.ofEpochMilli(epochMillis), zone);
        return switch (interval.unit()) {
            case BUSINESS_DAYS ->
                5 * Math.floorDiv(date.toEpochDay() + DAYS_AFTER_MONDAY, 7)
                        + Math.min(4, date.getDayOfWeek().getValue() - 1);
            case WEEKS -> date.toEpochDay() + DAYS_AFTER_MONDAY;
            case MONTHS -> (date.getYear() - LocalDate.EPOCH.getYear()) * 12L + date.getMonthValue() - 1;
            default -> date.toEpochDay();
        };
    }

    private long unitsPerStep() {
        return interval.unit() == Interval.Unit.WEEKS ? 7 * interval.count() : interval.count();
    }

    private long midnight(LocalDate date) {
        return date.atStartOfDay(zone).toInstant().toEpochMilli();
    }
}
