package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * What the days before one midnight say of any other day. Each day is taken as a level plus a shape, and both are
 * medians over like days, so that one outage or one busy day is not expected again. Steady growth is carried on.
 */
final class LikeDays {
    /** Which earlier days count as like a given one. */
    enum Likeness {
        LAST_SEVEN,
        WORKING_OR_WEEKEND,
        SAME_WEEKDAY
    }

    /** How many other views {@link #hints} gives. */
    static final int HINTS = 5;

    private static final int DAYS_READ = 28;
    private static final int DAYS_OF_GROWTH = 14;

    private final DayTable table;
    private final long today;
    private final long[] days;
    private final double[] usualShape;

    /** For each of the days, how far it lay above the usual shape. */
    private final double[] levels;

    private final double growthPerDay;
    private final Map<List<Integer>, double[]> profiles = new HashMap<>();

    /** {@code usable} holds the table's usable days. Those from {@code today} on are not read. */
    LikeDays(DayTable table, long[] usable, long today) {
        this.table = table;
        this.today = today;
        this.days =
                last(DAYS_READ, Arrays.stream(usable).filter(day -> day < today).toArray());
        long[] recent = last(7, days);
        double[] rough =
                Robust.midMeans(Arrays.stream(recent).mapToObj(table::meansOf).toArray(double[][]::new));
        this.levels = Stats.map(days.length, i -> {
            double level = Robust.median(Stats.minus(table.meansOf(days[i]), rough));
            return Double.isNaN(level) ? 0 : level;
        });
        double[] newest = table.meansOf(days[days.length - 1]);
        // One change has no scatter, but cannot be surer than the noise around the usual shape allows.
        this.growthPerDay = growth(Robust.median(
                        Stats.map(slots(), slot -> Math.abs(newest[slot] - rough[slot] - levels[days.length - 1])))
                / days.length);
        this.usualShape = rough;
    }

    private LikeDays(LikeDays other, double growthPerDay) {
        this.table = other.table;
        this.today = other.today;
        this.days = other.days;
        this.usualShape = other.usualShape;
        this.levels = other.levels;
        this.growthPerDay = growthPerDay;
    }

    /**
     * The same days, growing only as they have from week to week. A disk that is cleaned each Monday rises on six days
     * of seven, and is not growing.
     */
    LikeDays byWeeks() {
        if (growthPerDay == 0 || today - days[0] < 7) {
            return this;
        }
        double[] changes = Stats.map(Math.min(DAYS_OF_GROWTH, days.length), back -> {
            int day = days.length - 1 - back;
            int weekBefore = Arrays.binarySearch(days, days[day] - 7);
            return weekBefore < 0 ? Double.NaN : (levels[day] - levels[weekBefore]) / 7;
        });
        // A cleaning can take back the daily growth, and no more than that.
        double share = Robust.clipped(Robust.ramp(Robust.median(changes) / growthPerDay, 0, 1), 1);
        return new LikeDays(this, share * growthPerDay);
    }

    /** For each slot of a day, past or future, its expected mean. NaN where no like day has one. */
    double[] baseline(Likeness likeness, long day) {
        return plus(profile(like(likeness, day)), growthPerDay * (day - today));
    }

    /**
     * How other views of a day differ from its baseline, [view][slot]: those of each likeness, the latest day alone,
     * and the baseline itself smoothed. A regression learns how far to trust each.
     */
    double[][] hints(double[] baseline, long day) {
        int light = table.days().slotsIn(5);
        List<double[]> views = new ArrayList<>();
        for (Likeness likeness : Likeness.values()) {
            views.add(Robust.smoothedWithin(baseline(likeness, day), light));
        }
        double[] latest = profile(List.of(days.length - 1));
        views.add(Robust.smoothedWithin(plus(latest, growthPerDay * (day - today)), light));
        views.add(Robust.smoothedWithin(baseline, table.days().slotsIn(30)));
        return views.stream().map(view -> Stats.minus(view, baseline)).toArray(double[][]::new);
    }

    /** All that are read, and not only the latest few. */
    long[] allDaysLike(Likeness likeness, long day) {
        return Arrays.stream(days)
                .filter(earlier -> isLike(likeness, earlier, day))
                .toArray();
    }

    long[] daysLike(Likeness likeness, long day) {
        return like(likeness, day).stream().mapToLong(index -> days[index]).toArray();
    }

    static long[] last(int count, long[] all) {
        return Arrays.copyOfRange(all, Math.max(0, all.length - count), all.length);
    }

    /** As indexes into the days. If none is like this one yet, the last seven stand in. */
    private List<Integer> like(Likeness likeness, long day) {
        List<Integer> like = IntStream.range(0, days.length)
                .filter(i -> isLike(likeness, days[i], day))
                .boxed()
                .toList();
        int wanted = likeness == Likeness.LAST_SEVEN ? 7 : likeness == Likeness.SAME_WEEKDAY || isWeekend(day) ? 4 : 5;
        return like.isEmpty()
                ? like(Likeness.LAST_SEVEN, day)
                : like.subList(Math.max(0, like.size() - wanted), like.size());
    }

    /** These days' shape at today's level. Two days cannot outvote each other, so the usual day breaks their tie. */
    private double[] profile(List<Integer> like) {
        return profiles.computeIfAbsent(like, key -> {
            int votes = like.size() == 2 ? 3 : like.size();
            double level = Robust.median(Stats.map(
                    votes,
                    vote -> vote == like.size()
                            ? growthPerDay * (today - days[Math.max(0, days.length - 4)])
                            : levels[like.get(vote)] + growthPerDay * (today - days[like.get(vote)])));
            double[][] shapes = new double[votes][];
            Arrays.setAll(
                    shapes,
                    vote -> vote == like.size()
                            ? usualShape
                            : plus(table.meansOf(days[like.get(vote)]), -levels[like.get(vote)]));
            return plus(Robust.midMeans(shapes), level);
        });
    }

    /** The median change of level from day to day, as far as it stands out from the scatter of those changes. */
    private double growth(double levelNoise) {
        int first = Math.max(0, days.length - 1 - DAYS_OF_GROWTH);
        double[] changes = Stats.map(
                Math.max(0, days.length - 1 - first),
                i -> (levels[first + i + 1] - levels[first + i]) / (days[first + i + 1] - days[first + i]));
        if (changes.length == 0) {
            return 0;
        }
        double median = Robust.median(changes);
        double scatter = Robust.median(Stats.map(changes.length, i -> Math.abs(changes[i] - median)));
        // A few changes can agree by chance, so they must agree more closely.
        double doubt = Math.max(scatter, levelNoise) * (1 + 20.0 / ((double) changes.length * changes.length));
        return median == 0 ? 0 : median * Robust.ramp(Math.abs(median) / doubt, 2, 5);
    }

    private static double[] plus(double[] values, double amount) {
        double[] sums = new double[values.length];
        for (int i = 0; i < sums.length; i++) {
            sums[i] = values[i] + amount;
        }
        return sums;
    }

    private int slots() {
        return table.days().slots();
    }

    private static boolean isLike(Likeness likeness, long earlier, long day) {
        return switch (likeness) {
            case LAST_SEVEN -> true;
            case WORKING_OR_WEEKEND -> isWeekend(earlier) == isWeekend(day);
            case SAME_WEEKDAY -> (earlier - day) % 7 == 0;
        };
    }

    static boolean isWeekend(long day) {
        return LocalDate.ofEpochDay(day).getDayOfWeek().compareTo(DayOfWeek.SATURDAY) >= 0;
    }
}
