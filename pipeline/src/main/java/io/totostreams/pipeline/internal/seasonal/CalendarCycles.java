package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * The shape of the month and of the year, in a context of days or weeks. Their lengths vary, so a model cannot count
 * them off. It forecasts the series without them, and they are put back afterwards.
 */
public final class CalendarCycles {
    private static final int STRETCHES = 3;
    private static final double LEAST_TURNS = 2.5;

    /** Only so many of the nearest turns say what a day is like, so that a shape may change. */
    private static final int MOST_TURNS = 12;

    /** So many of a month's last days count back from its end. */
    private static final int LAST_DAYS = 3;

    private enum Cycle {
        MONTH,
        YEAR;

        /** In days, the widths that part fine detail from coarse. The last is one turn. */
        IntStream widths() {
            return this == MONTH ? IntStream.of(1, 5, 31) : IntStream.of(1, 7, 49, 365);
        }

        int turnsPerStretch() {
            return this == MONTH ? 2 : 1;
        }

        /** Equal for the steps that are alike in different turns. */
        int placeOf(LocalDate date, double stepDays) {
            int left = date.lengthOfMonth() - date.getDayOfMonth();
            if (this == MONTH) {
                return left < LAST_DAYS ? -left : date.getDayOfMonth();
            }
            return stepDays < 7 ? date.withYear(2001).getDayOfYear() : Math.min(51, (date.getDayOfYear() - 1) / 7);
        }
    }

    private final int steps;
    private final double stepDays;
    private final List<LocalDate> dates;

    /** Whether the effects multiply, as they mostly do where a series stays well above zero. */
    private final boolean multiplies;

    /** The unit of effects that add. */
    private final double size;

    /** From the start of the context to the end of the horizon. */
    private final double[] effects;

    private final List<String> found = new ArrayList<>();

    private CalendarCycles(double[] context, Grid grid, long start, int horizon) {
        steps = context.length;
        stepDays = (double) grid.interval().meanMillis() / Duration.ofDays(1).toMillis();
        dates = LongStream.range(start, start + steps + horizon)
                .mapToObj(grid::date)
                .toList();
        multiplies = Robust.quantile(context, 0) > Math.abs(Robust.median(context)) / 50;
        effects = new double[steps + horizon];
        size = Math.max(Double.MIN_NORMAL, Robust.quantile(Stats.map(steps, i -> Math.abs(context[i])), 1));
        double[] values = withoutWeekdays(Stats.map(steps, i -> multiplies ? Math.log(context[i]) : context[i] / size));
        for (Cycle cycle : stepDays < 7 ? List.of(Cycle.values()) : List.of(Cycle.YEAR)) {
            fit(cycle, Stats.minus(values, effects)).ifPresent(shape -> {
                Arrays.setAll(effects, i -> effects[i] + shape[i]);
                found.add(cycle.name().toLowerCase(Locale.ROOT));
            });
        }
    }

    /**
     * Empty unless the steps are days or weeks, and show one of the two. The context starts at the step {@code start}.
     */
    public static Optional<CalendarCycles> of(double[] context, SeasonalSeries series, long start, int horizon) {
        Grid grid = series.grid();
        Interval step = grid.interval();
        return series.history() != null
                        && step.count() == 1
                        && step.unit() != Interval.Unit.MILLIS
                        && step.unit() != Interval.Unit.MONTHS
                ? Optional.of(new CalendarCycles(context, grid, start, horizon)).filter(made -> !made.found.isEmpty())
                : Optional.empty();
    }

    /** Such as {@code month and year}. */
    public String name() {
        return String.join(" and ", found);
    }

    void takeFrom(double[] context) {
        Arrays.setAll(context, i -> multiplies ? context[i] * Math.exp(-effects[i]) : context[i] - size * effects[i]);
    }

    /** Changes [deciles, steps] in place. */
    void addTo(double[][] quantiles) {
        for (double[] level : quantiles) {
            Arrays.setAll(
                    level,
                    i -> multiplies ? level[i] * Math.exp(effects[steps + i]) : level[i] + size * effects[steps + i]);
        }
    }

    /** Each band of detail counts for as much as other turns have foretold of it. One band must do so beyond chance. */
    private Optional<double[]> fit(Cycle cycle, double[] values) {
        int[] widths = cycle.widths()
                .map(days -> (int) Math.round(days / stepDays) | 1)
                .distinct()
                .toArray();
        int turn = widths[widths.length - 1];
        int known = (int) Arrays.stream(values).dropWhile(Double::isNaN).count();
        if (known < LEAST_TURNS * turn) {
            return Optional.empty();
        }
        int stretch = Math.min(known / STRETCHES, cycle.turnsPerStretch() * turn);
        Collection<List<Integer>> alike = IntStream.range(0, dates.size())
                .boxed()
                .collect(Collectors.groupingBy(i -> cycle.placeOf(dates.get(i), stepDays)))
                .values();
        double[] shape = new double[effects.length];
        boolean repeats = false;
        for (int band = 0; band + 1 < widths.length; band++) {
            double[] detail = Stats.minus(smoothed(values, widths[band]), smoothed(values, widths[band + 1]));
            double[] usual = ofOtherTurns(detail, alike);
            double least = Agreement.beyondChance(stretch / Math.sqrt((double) widths[band] * widths[band + 1]));
            repeats |= IntStream.range(0, STRETCHES)
                    .allMatch(back -> Agreement.of(detail, usual, steps - (back + 1) * stretch, steps - back * stretch)
                                    .correlation()
                            > least);
            double share = Robust.ramp(
                    Agreement.of(detail, usual, steps - STRETCHES * stretch, steps)
                            .slope(),
                    0,
                    1);
            Arrays.setAll(shape, i -> shape[i] + (Double.isNaN(share * usual[i]) ? 0 : share * usual[i]));
        }
        return repeats ? Optional.of(shape) : Optional.empty();
    }

    /** For each step, past or future, what the nearest other turns had at its place. */
    private double[] ofOtherTurns(double[] values, Collection<List<Integer>> alike) {
        double[] usual = new double[effects.length];
        for (List<Integer> same : alike) {
            int past = (int) same.stream().filter(step -> step < steps).count();
            for (int i = 0; i < same.size(); i++) {
                int own = i;
                int first = Math.max(0, Math.min(i - MOST_TURNS / 2, past - MOST_TURNS));
                usual[same.get(i)] = Robust.midMean(Stats.map(
                        Math.min(MOST_TURNS, past - first),
                        k -> first + k == own ? Double.NaN : values[same.get(first + k)]));
            }
        }
        return usual;
    }

    /** The model knows the week, which would only blur the rest. */
    private double[] withoutWeekdays(double[] values) {
        double[] detail = Stats.minus(values, smoothed(values, 7));
        double[] usual = Stats.map(
                7,
                day -> Robust.midMean(IntStream.range(0, steps)
                        .filter(i -> dates.get(i).getDayOfWeek().getValue() == day + 1)
                        .mapToDouble(i -> detail[i])
                        .toArray()));
        return Stats.map(
                steps, i -> values[i] - usual[dates.get(i).getDayOfWeek().getValue() - 1]);
    }

    /** The mean of so many steps around each. Near an end it is that of the outermost, carried on along the trend. */
    private double[] smoothed(double[] values, int wanted) {
        int width = Math.min(wanted, steps);
        double[] sums = Stats.runningSums(Stats.map(steps, i -> Double.isNaN(values[i]) ? 0 : values[i]));
        double[] counts = Stats.runningSums(Stats.map(steps, i -> Double.isNaN(values[i]) ? 0 : 1));
        double[] means = Stats.map(
                steps - width + 1, from -> (sums[from + width] - sums[from]) / (counts[from + width] - counts[from]));
        double slope = Robust.clipped(Robust.median(Stats.differences(means)), Double.MAX_VALUE);
        return Stats.map(steps, i -> {
            int from = Math.max(0, Math.min(i - width / 2, steps - width));
            return means[from] + slope * (i - width / 2 - from);
        });
    }
}
