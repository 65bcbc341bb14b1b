package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Kind;
import java.time.Duration;
import java.time.ZoneId;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Which totals a job keeps. {@code docs/totals.md} explains each part.
 *
 * @param of null takes the integral of a counter's rate, and the sum of anything else
 * @param budget for each series and period; null for none
 * @param probability the chance of an overrun at which the budget alerts
 */
public record TotalsRule(
        Period period, @Nullable Measure of, @Nullable Double budget, double probability) {
    /** What a total covers, by the calendar of the job's zone. Weeks start on Monday. */
    public enum Period {
        DAY(Interval.Unit.DAYS, 1),
        WEEK(Interval.Unit.WEEKS, 7),
        MONTH(Interval.Unit.MONTHS, 31);

        private final Interval.Unit unit;
        private final int mostDays;

        Period(Interval.Unit unit, int mostDays) {
            this.unit = unit;
            this.mostDays = mostDays;
        }

        public Grid in(ZoneId zone) {
            return new Grid(new Interval(1, unit), zone);
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** How a period's steps become one number. */
    public enum Measure {
        SUM,
        MEAN,
        /** Each step times its seconds, which turns a rate into an amount. */
        INTEGRAL;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Measure measureOf(Kind kind) {
        return of != null ? of : kind == Kind.COUNTER ? Measure.INTEGRAL : Measure.SUM;
    }

    /** The steps that a series must keep: a whole period, with a day to spare for the one that has just ended. */
    public int stepsKept(Interval interval) {
        return (int) Math.min(
                Integer.MAX_VALUE, Duration.ofDays(period.mostDays + 1).toMillis() / interval.meanMillis() + 1);
    }

    /** Why steps of this length cannot be added up to the period. */
    public Optional<String> fault(Interval interval) {
        if (interval.meanMillis() < 1000) {
            return Optional.of(
                    "totals need steps of a second or more, and these are " + interval + "; set a longer interval");
        }
        boolean fits = interval.meanMillis() <= Duration.ofDays(1).toMillis()
                || (interval.count() == 1
                        && (interval.unit() == Interval.Unit.BUSINESS_DAYS
                                || (interval.unit() == period.unit && interval.phase() == 0)));
        return fits
                ? Optional.empty()
                : Optional.of("steps of " + interval + " do not fit into a " + period.label()
                        + ", so they have no total for one");
    }
}
