package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.seasonal.LikeDays.Likeness;
import java.util.Arrays;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A seasonal history brought to one level. A median over days on both sides of a shift is right for neither side, and
 * the shift would pass for the baseline's usual error. So the days before a shift are moved to the new level, and a
 * shift that ended within a week, such as a long outage, is emptied.
 *
 * @param open a shift of less than a week that still held on the last day, and so may yet end
 */
record LevelledDays(DayTable table, @Nullable LevelShift open) {
    /** One odd day is outvoted by its like days. */
    private static final int LEAST_DAYS = 2;

    private static final int WEEK = 7;

    /** A shifted day lies this many times the range of the week before beyond that range. Growth stays within it. */
    private static final double RANGES = 2;

    /**
     * Changes the table in place.
     *
     * @param openHolds whether to take an open shift for the new level, or for one that has ended
     */
    static LevelledDays of(DayTable table, long today, boolean openHolds) {
        long[] days = table.usableDaysBefore(today);
        DayLevels levels = DayLevels.of(table, days);
        LevelShift open = null;
        // The day before the first may be partly shifted, so the old level is that of the days before it.
        int first = SeasonalSeries.DAYS_NEEDED + 1;
        while (first + LEAST_DAYS <= days.length) {
            long[] before = levels.shiftsAt(first) ? table.usableDaysBefore(days[first - 1]) : new long[0];
            if (before.length < SeasonalSeries.DAYS_NEEDED) {
                first++;
                continue;
            }
            LikeDays old = new LikeDays(table, before, days[first - 1]);
            Likeness likeness = BaselineFit.likenessOf(table, before);
            LongFunction<double[]> expected = day -> old.baseline(likeness, day);
            LevelShift onset = shiftOver(Arrays.copyOfRange(days, first, first + LEAST_DAYS), expected, table);
            int end = first + LEAST_DAYS;
            while (end < Math.min(days.length, first + WEEK)
                    && !onset.isOver(expected.apply(days[end]), table.meansOf(days[end]))) {
                end++;
            }
            long[] shifted = Arrays.copyOfRange(days, first, end);
            LevelShift shift = shiftOver(shifted, expected, table);
            if (!shift.explains(joined(shifted, expected), joined(shifted, table::meansOf))) {
                first++;
                continue;
            }
            boolean settled = end == first + WEEK;
            open = !settled && end == days.length ? shift : null;
            if (settled || (open != null && openHolds)) {
                move(table, days[first - 1], days[first], shift, expected);
            } else {
                empty(table, Arrays.copyOfRange(days, first - 1, Math.min(days.length, end + 1)), shift, expected);
            }
            first = end + 1;
        }
        return new LevelledDays(table, open);
    }

    private static LevelShift shiftOver(long[] days, LongFunction<double[]> expected, DayTable table) {
        return LevelShift.between(joined(days, expected), joined(days, table::meansOf));
    }

    private static double[] joined(long[] days, LongFunction<double[]> ofDay) {
        return Arrays.stream(days)
                .mapToObj(ofDay)
                .flatMapToDouble(Arrays::stream)
                .toArray();
    }

    /** All before the day {@code from}, and what is still at the old level from then to the day {@code last}. */
    private static void move(DayTable table, long from, long last, LevelShift shift, LongFunction<double[]> expected) {
        for (long day = table.firstDay(); day <= last; day++) {
            int row = (int) (day - table.firstDay());
            double[] means = table.means()[row];
            double[] old = day < from ? means : expected.apply(day);
            for (int slot = 0; slot < means.length; slot++) {
                if (day < from || !shift.shows(old[slot], means[slot])) {
                    means[slot] = shift.apply(means[slot]);
                    table.lows()[row][slot] = shift.apply(table.lows()[row][slot]);
                    table.ranges()[row][slot] *= shift.factor();
                }
            }
        }
    }

    /** What is at the new level on these days. */
    private static void empty(DayTable table, long[] days, LevelShift shift, LongFunction<double[]> expected) {
        for (long day : days) {
            int row = (int) (day - table.firstDay());
            double[] old = expected.apply(day);
            for (int slot = 0; slot < old.length; slot++) {
                if (shift.shows(old[slot], table.means()[row][slot])) {
                    table.means()[row][slot] = Double.NaN;
                    table.lows()[row][slot] = Double.NaN;
                    table.ranges()[row][slot] = Double.NaN;
                }
            }
        }
    }

    /** For each day, how far it lay above the usual shape, and its scatter around that shape. */
    private record DayLevels(long[] days, double[] levels, double[] scatters) {
        static DayLevels of(DayTable table, long[] days) {
            int slots = table.days().slots();
            double[] shape =
                    Stats.map(slots, slot -> Robust.median(Stats.map(days.length, i -> table.meansOf(days[i])[slot])));
            DayLevels made = new DayLevels(days, new double[days.length], new double[days.length]);
            for (int i = 0; i < days.length; i++) {
                double[] means = table.meansOf(days[i]);
                double level = Robust.median(Stats.map(slots, slot -> means[slot] - shape[slot]));
                made.levels[i] = level;
                made.scatters[i] = Robust.median(Stats.map(slots, slot -> Math.abs(means[slot] - shape[slot] - level)));
            }
            return made;
        }

        boolean shiftsAt(int first) {
            int side = side(first, first - 1);
            return side != 0 && side == side(first + 1, first - 1);
        }

        /** 1 or -1 if a day is far above or below the days of its kind in the week before {@code end}, or else 0. */
        private int side(int day, int end) {
            int from = Math.max(0, end - WEEK);
            double[] like = ofKind(LikeDays.isWeekend(days[day]), from, end);
            if (like.length == 0) {
                return 0;
            }
            double range = Math.max(range(ofKind(true, from, end)), range(ofKind(false, from, end)));
            double margin = RANGES * Math.max(range, Robust.median(Arrays.copyOfRange(scatters, from, end)));
            return levels[day] > like[like.length - 1] + margin ? 1 : levels[day] < like[0] - margin ? -1 : 0;
        }

        /** The sorted levels of the weekend days, or of the working days. */
        private double[] ofKind(boolean weekend, int from, int to) {
            return Robust.sorted(Stats.map(
                    to - from, i -> LikeDays.isWeekend(days[from + i]) == weekend ? levels[from + i] : Double.NaN));
        }

        private static double range(double[] sorted) {
            return sorted.length == 0 ? 0 : sorted[sorted.length - 1] - sorted[0];
        }
    }
}
