package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.seasonal.LikeDays.Likeness;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What is normal at each time of one day, from the like days before it. */
final class DayNorms {
    /** A job may run this much earlier or later than it usually does. */
    private static final int JITTER_MINUTES = 10;

    private static final int LEAST_LIKE_DAYS = 3;
    private static final int PEAK_DAYS = 28;

    /** Incidents come again, so their peaks count for no more than this many times the median day's. */
    private static final double MOST_MEDIAN_PEAKS = 4;

    private final DayTable table;
    private final long today;
    private final List<AlignedDay> like;
    /** The same weekday in the last two weeks, or nothing if either is unknown. */
    private final List<AlignedDay> weeks;

    private final List<AlignedDay> latest;
    /** The days on which peaks are looked for, each with its recent level at each slot. */
    private final List<AlignedDay> longAgo;

    private final List<double[]> longAgoLevels;
    private final double[] centres;
    private final double unit;
    private final DayNoise noise;
    private final double[] flatSlots;
    private final double[][] above;
    private final double[][] below;

    /** {@code usable} holds the table's usable days, of which there must be three. */
    DayNorms(DayTable table, long[] usable, long today, Likeness likeness) {
        LikeDays likeDays = new LikeDays(table, usable, today);
        double[] baseline = likeDays.baseline(likeness, today);
        long[] recent = LikeDays.last(7, usable);
        Function<LongStream, List<AlignedDay>> aligned =
                days -> days.filter(day -> Arrays.binarySearch(usable, day) >= 0)
                        .mapToObj(day -> AlignedDay.of(table, day, baseline))
                        .toList();
        long[] likeOnes = likeDays.daysLike(likeness, today);
        this.table = table;
        this.today = today;
        // Two days cannot outvote each other, so the latest others make up the number.
        this.like = aligned.apply(LongStream.concat(
                        Arrays.stream(likeOnes),
                        IntStream.range(0, recent.length).mapToLong(i -> recent[recent.length - 1 - i]))
                .distinct()
                .limit(Math.max(LEAST_LIKE_DAYS, likeOnes.length)));
        List<AlignedDay> both = aligned.apply(LongStream.of(today - 7, today - 14));
        this.weeks = both.size() == 2 ? both : List.of();
        this.latest = aligned.apply(LongStream.of(recent[recent.length - 1], today - 7));
        this.centres = across(like, AlignedDay::means, Robust::midMean);
        long[] all =
                likeDays.allDaysLike(likeness == Likeness.LAST_SEVEN ? likeness : Likeness.WORKING_OR_WEEKEND, today);
        this.longAgo =
                all.length < LEAST_LIKE_DAYS ? like : aligned.apply(Arrays.stream(LikeDays.last(PEAK_DAYS, all)));
        this.longAgoLevels = longAgo.stream()
                .map(day -> DayNoise.recentLevels(
                        Stats.minus(day.means(), centres), table.days().grid()))
                .toList();
        this.unit = FlatRuns.unit(table, recent);
        this.noise = DayNoise.of(like, centres, table.days(), Norm.leastNoise(Robust.median(centres), unit));
        this.flatSlots = FlatRuns.longest(table, recent);
        this.above = routine(1);
        this.below = routine(-1);
    }

    /** The slots from one up to another, and what their first step needs of the slot before. */
    NormWindow window(int from, int to) {
        int perBucket = table.days().grid().stepsPerBucket();
        int start = AlignedDay.MARGIN + from;
        int end = AlignedDay.MARGIN + to;
        double[] flatSteps =
                Stats.map(to - from, i -> flatSlots[from + i] == 0 ? 0 : (flatSlots[from + i] + 1) * perBucket);
        return NormWindow.of(
                table.days(),
                today * table.days().slots() + from,
                Double.isInfinite(unit) ? Norm.Source.FLAT_DAYS : Norm.Source.LIKE_DAYS,
                Arrays.copyOfRange(centres, start - NormWindow.BEFORE, end + 1),
                Stream.concat(
                                Stream.of(new double[][] {noise.step(), noise.mean(), noise.level()}, above, below)
                                        .flatMap(Arrays::stream)
                                        .map(row -> Arrays.copyOfRange(row, start, end)),
                                Stream.of(flatSteps))
                        .toList());
    }

    /** The rows of a {@link Norm.Routine}. */
    private double[][] routine(int side) {
        Function<AlignedDay, double[]> steps = day -> day.extremes(side);
        Function<AlignedDay, double[]> means = day -> AlignedDay.times(day.means(), side);
        double[] ofSteps = excursions(side, steps);
        double[] ofMeans = excursions(side, means);
        // A job that is shorter than a bucket hardly shows in the bucket's mean.
        Arrays.setAll(ofMeans, slot -> Math.max(ofMeans[slot], ofSteps[slot] - 4 * noise.step()[slot]));
        // Outages come again too, and the sixth is as bad as the first, so only rises become a habit.
        double[] none = new double[centres.length];
        return side < 0
                ? new double[][] {ofSteps, ofMeans, levels(side), none, none}
                : new double[][] {
                    ofSteps,
                    ofMeans,
                    levels(side),
                    peaks(steps, ofSteps, noise.step()),
                    peaks(means, ofMeans, noise.mean())
                };
    }

    /** What happened at about this time on most like days, or in both of the last two weeks, is routine. */
    private double[] excursions(int side, Function<AlignedDay, double[]> row) {
        int jitter = table.days().slotsIn(JITTER_MINUTES);
        Function<AlignedDay, double[]> widened = day -> Robust.runningMax(row.apply(day), jitter);
        double[] onMost = across(like, widened, Robust::median);
        double[] weekly =
                across(weeks, widened, values -> Arrays.stream(values).min().orElse(Double.NaN));
        return Stats.map(
                centres.length,
                slot -> (weekly[slot] > onMost[slot] ? weekly[slot] : onMost[slot]) - side * centres[slot]);
    }

    /** The daily peak that several like days have reached where it was not routine, scaled to each slot's noise. */
    private double[] peaks(Function<AlignedDay, double[]> row, double[] routine, double[] scale) {
        double[] daily = Stats.map(longAgo.size(), day -> {
            double[] values = row.apply(longAgo.get(day));
            double[] levels = longAgoLevels.get(day);
            return Robust.quantile(
                    Stats.map(values.length, slot -> {
                        double distance = values[slot] - centres[slot] - levels[slot];
                        return Math.min(distance, values[slot] - centres[slot]) > 2 * routine[slot]
                                ? distance / scale[slot]
                                : 0;
                    }),
                    1);
        });
        double second = Robust.sorted(daily)[Math.max(daily.length / 2, daily.length - 2)];
        double peak = Math.min(second, MOST_MEDIAN_PEAKS * Robust.median(daily));
        return Stats.map(scale.length, slot -> peak * scale[slot]);
    }

    /** The level of yesterday, of a week ago, and of all like days but the furthest, as they really were. */
    private double[] levels(int side) {
        int reach = table.days().slotsIn(30);
        Function<AlignedDay, double[]> distance = day -> Robust.runningMax(
                Robust.smoothedWithin(
                        Stats.map(centres.length, slot -> side * (day.means()[slot] / day.factor() - centres[slot])),
                        reach),
                reach);
        double[] ofLike =
                across(like, distance, values -> Robust.quantile(values, (values.length - 2.0) / (values.length - 1)));
        double[] ofLatest = across(latest, distance, values -> Robust.quantile(values, 1));
        return Stats.map(centres.length, slot -> Robust.quantile(new double[] {0, ofLike[slot], ofLatest[slot]}, 1));
    }

    /** For each slot, one number from what the days have there. */
    private double[] across(
            List<AlignedDay> days, Function<AlignedDay, double[]> row, ToDoubleFunction<double[]> summary) {
        List<double[]> rows = days.stream().map(row).toList();
        return Stats.map(
                table.days().slots() + 2 * AlignedDay.MARGIN,
                slot -> summary.applyAsDouble(Stats.map(rows.size(), day -> rows.get(day)[slot])));
    }
}
