package io.totostreams.forecaster.internal.covariates;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.stats.Stats;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;

/** The covariates that follow from the date and time in a job's zone. Their names are these, in lower case. */
public enum BuiltIn {
    /** On the wall clock, so an hour is skipped or repeated when the clocks change. */
    HOUR_OF_DAY(24),
    /** Monday is 0. */
    DAY_OF_WEEK(7),
    WEEKEND(0),
    FIRST_OF_MONTH(0),
    LAST_OF_MONTH(0);

    private final int categories;

    BuiltIn(int categories) {
        this.categories = categories;
    }

    public static Optional<BuiltIn> named(String name) {
        return Arrays.stream(values()).filter(one -> one.label().equals(name)).findFirst();
    }

    /** Whether a covariate of this name needs no calendar and no column: it is one of these, or public holidays. */
    public static boolean exists(String name) {
        return named(name).isPresent() || Holidays.named(name).isPresent();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    Covariate read(Grid grid, long from, long to) {
        double[] values = Stats.map(Math.toIntExact(to - from), step -> valueAt(grid, from + step));
        return new Covariate(label(), values, categories);
    }

    private double valueAt(Grid grid, long step) {
        LocalDateTime start = LocalDateTime.ofInstant(grid.start(step), grid.zone());
        if (categories > 0) {
            return this == HOUR_OF_DAY ? start.getHour() : start.getDayOfWeek().getValue() - 1;
        }
        return shareOfDays(grid, step, this::isFlagged);
    }

    /** A step of several days gets the share of them that are flagged. */
    static double shareOfDays(Grid grid, long step, Predicate<LocalDate> isFlagged) {
        long days = Math.max(
                1,
                Math.round((double) grid.lengthMillis(step) / Duration.ofDays(1).toMillis()));
        LocalDate first = grid.date(step);
        long flagged = 0;
        for (long day = 0; day < days; day++) {
            flagged += isFlagged.test(first.plusDays(day)) ? 1 : 0;
        }
        return (double) flagged / days;
    }

    private boolean isFlagged(LocalDate date) {
        return switch (this) {
            case FIRST_OF_MONTH -> date.getDayOfMonth() == 1;
            case LAST_OF_MONTH -> date.getDayOfMonth() == date.lengthOfMonth();
            default -> date.getDayOfWeek().compareTo(DayOfWeek.SATURDAY) >= 0;
        };
    }
}
