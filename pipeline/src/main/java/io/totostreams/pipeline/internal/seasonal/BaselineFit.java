package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.seasonal.LikeDays.Likeness;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * How a series' baseline has done over its last two weeks, each day judged by the days before it. It depends only on
 * the history that one {@link FitCutoff} reads, so it is worked out once for each, and is small enough to keep for
 * every series.
 *
 * @param growsByWeeks whether {@link LikeDays#byWeeks} has served it clearly better
 * @param trust from 0, for a series with no cycle, to 1
 * @param scales the usual size of the baseline's error, at evenly spaced times of day
 */
record BaselineFit(Likeness likeness, boolean growsByWeeks, double trust, float[] scales, LeadRegression regression) {
    private static final int FIT_DAYS = 14;
    private static final int SCALES = 48;

    /** Fewer days are like each other under a narrower likeness, so it must do this much better to be chosen. */
    private static final double CLEARLY_BETTER = 0.85;

    /** How far a day's values lie from a centre. A short job is lost in the mean, and shows in the squares. */
    private enum Distance {
        MEAN,
        ROOT_MEAN_SQUARE;

        double of(double[] values, double centre) {
            return this == MEAN
                    ? meanDistance(values, centre)
                    : Math.sqrt(meanDistance(
                            Stats.map(values.length, i -> (values[i] - centre) * (values[i] - centre)), 0));
        }
    }

    /** Empty if the series is too young for a baseline, or has no cycle. */
    static Optional<BaselineFit> of(DayTable table, long today) {
        long[] usable = table.usableDaysBefore(today);
        if (usable.length < SeasonalSeries.DAYS_NEEDED) {
            return Optional.empty();
        }
        long[] days = LikeDays.last(Math.min(FIT_DAYS, usable.length - 2), usable);
        List<LikeDays> byDays = Arrays.stream(days)
                .mapToObj(day -> new LikeDays(table, usable, day))
                .toList();
        List<LikeDays> byWeeks = byDays.stream().map(LikeDays::byWeeks).toList();
        DayTable judged = withoutWildValues(table, days, List.of(byDays, byWeeks));
        boolean growsByWeeks = leastError(judged, days, byWeeks) < CLEARLY_BETTER * leastError(judged, days, byDays);
        List<LikeDays> before = growsByWeeks ? byWeeks : byDays;
        // The mean is the steadier judge, so the squares are asked only where it finds no weekly pattern.
        Likeness usual = bestLikeness(judged, days, before, Distance.MEAN);
        Distance distance = usual == Likeness.LAST_SEVEN ? Distance.ROOT_MEAN_SQUARE : Distance.MEAN;
        Likeness likeness = bestLikeness(judged, days, before, distance);
        List<double[]> baselines = IntStream.range(0, days.length)
                .mapToObj(i -> before.get(i).baseline(likeness, days[i]))
                .toList();
        List<double[]> errors = IntStream.range(0, days.length)
                .mapToObj(i -> Stats.minus(table.meansOf(days[i]), baselines.get(i)))
                .toList();
        List<double[]> means = Arrays.stream(days).mapToObj(table::meansOf).toList();
        double trust = Math.max(
                Math.max(
                        trustInDay(means, errors, Distance.MEAN), trustInDay(means, errors, Distance.ROOT_MEAN_SQUARE)),
                likeness == Likeness.LAST_SEVEN ? 0 : trustInWeek(judged, usable, before, likeness, distance));
        if (trust == 0) {
            return Optional.empty();
        }
        int slots = table.days().slots();
        float[] scales = scales(errors, baselines.get(days.length - 1), table.days());
        double[] scaled = new double[(int) (days[days.length - 1] + 1 - days[0]) * slots];
        double[][] hints = new double[LikeDays.HINTS][scaled.length];
        Arrays.fill(scaled, Double.NaN);
        for (int i = 0; i < days.length; i++) {
            double[][] ofDay = before.get(i).hints(baselines.get(i), days[i]);
            for (int slot = 0; slot < slots; slot++) {
                int place = (int) (days[i] - days[0]) * slots + slot;
                double scale = scaleAt(scales, slot, slots);
                scaled[place] = errors.get(i)[slot] / scale;
                for (int hint = 0; hint < hints.length; hint++) {
                    hints[hint][place] = Robust.clipped(ofDay[hint][slot] / scale, Departure.LIMIT);
                }
            }
        }
        return Optional.of(new BaselineFit(
                likeness, growsByWeeks, trust, scales, LeadRegression.fit(scaled, hints, table.days())));
    }

    /** The likeness that has served the series best, whether or not it has a cycle. */
    static Likeness likenessOf(DayTable table, long[] usable) {
        long[] days = LikeDays.last(Math.min(7, usable.length - 2), usable);
        return bestLikeness(
                table,
                days,
                Arrays.stream(days)
                        .mapToObj(day -> new LikeDays(table, usable, day))
                        .toList(),
                Distance.MEAN);
    }

    double scaleAt(int slot, int slots) {
        return scaleAt(scales, slot, slots);
    }

    private static double scaleAt(float[] scales, int slot, int slots) {
        double place = (double) slot * scales.length / slots;
        return scales[(int) place] + place % 1 * (scales[((int) place + 1) % scales.length] - scales[(int) place]);
    }

    private static Likeness bestLikeness(DayTable table, long[] days, List<LikeDays> before, Distance distance) {
        Likeness best = Likeness.LAST_SEVEN;
        double least = Double.POSITIVE_INFINITY;
        for (Likeness likeness : Likeness.values()) {
            double error = error(table, days, before, likeness, distance);
            if (error < CLEARLY_BETTER * least) {
                best = likeness;
                least = error;
            }
        }
        return best;
    }

    /**
     * A copy whose last week goes no further beyond its baselines than they span. One wild reading would otherwise be
     * nearly all of every likeness' error, and hide the weekend for a week.
     */
    private static DayTable withoutWildValues(DayTable table, long[] days, List<List<LikeDays>> views) {
        double[][] means = table.means().clone();
        for (int i = Math.max(0, days.length - 7); i < days.length; i++) {
            DoubleSummaryStatistics expected = new DoubleSummaryStatistics();
            for (List<LikeDays> before : views) {
                for (Likeness likeness : Likeness.values()) {
                    Arrays.stream(before.get(i).baseline(likeness, days[i]))
                            .filter(mean -> !Double.isNaN(mean))
                            .forEach(expected);
                }
            }
            double span = expected.getMax() - expected.getMin();
            if (span > 0) {
                means[(int) (days[i] - table.firstDay())] = Arrays.stream(table.meansOf(days[i]))
                        .map(mean -> Math.max(expected.getMin() - span, Math.min(expected.getMax() + span, mean)))
                        .toArray();
            }
        }
        return new DayTable(table.days(), table.firstDay(), means, table.lows(), table.ranges());
    }

    private static double leastError(DayTable table, long[] days, List<LikeDays> before) {
        return error(table, days, before, bestLikeness(table, days, before, Distance.MEAN), Distance.MEAN);
    }

    /** Over all of the last week, so that a job of one hour in it counts. */
    private static double error(
            DayTable table, long[] days, List<LikeDays> before, Likeness likeness, Distance distance) {
        double error = 0;
        for (int i = Math.max(0, days.length - 7); i < days.length; i++) {
            error += distance.of(
                    Stats.minus(table.meansOf(days[i]), before.get(i).baseline(likeness, days[i])), 0);
        }
        return error;
    }

    /**
     * Compares each day's scatter around the baseline's shape with its scatter around a flat line. The worst day of
     * each week is left out, as an outage, and few days must show a clearer cycle than many.
     */
    private static double trustInDay(List<double[]> means, List<double[]> errors, Distance distance) {
        double[] flat = Stats.map(means.size(), day -> distance.of(means.get(day), Robust.median(means.get(day))));
        double[] shaped = Stats.map(means.size(), day -> distance.of(errors.get(day), Robust.median(errors.get(day))));
        int[] kept = IntStream.range(0, flat.length)
                .boxed()
                .sorted(Comparator.comparingDouble(day -> shaped[day] + flat[day]))
                .limit(flat.length - (flat.length + 4) / 7)
                .mapToInt(Integer::intValue)
                .toArray();
        double left = Arrays.stream(kept).mapToDouble(day -> shaped[day]).sum()
                / Arrays.stream(kept).mapToDouble(day -> flat[day]).sum();
        double chance = 0.05 + 0.3 / flat.length;
        return Double.isNaN(left) ? 0 : Robust.ramp(1 - left, chance, chance + 0.2);
    }

    /**
     * A weekend or a weekly job shows in no day's shape if the days are flat. It shows in how much better like days
     * have done over the last week than the last seven, and than yesterday's level, which is best for a series that
     * only wanders.
     */
    private static double trustInWeek(
            DayTable table, long[] usable, List<LikeDays> before, Likeness likeness, Distance distance) {
        long[] days = LikeDays.last(before.size(), usable);
        double fromYesterday = 0;
        for (int i = usable.length - Math.min(7, days.length); i < usable.length; i++) {
            fromYesterday += distance.of(table.meansOf(usable[i]), Robust.median(table.meansOf(usable[i - 1])));
        }
        double left = error(table, days, before, likeness, distance)
                / Math.min(fromYesterday, error(table, days, before, Likeness.LAST_SEVEN, distance));
        return Double.isNaN(left) ? 0 : Robust.ramp(1 - left, 0.1, 0.25);
    }

    /** The median error near each time of day, drawn towards that of the whole day. */
    private static float[] scales(List<double[]> errors, double[] baseline, LocalDays days) {
        double[] bySlot = Robust.smoothed(
                Stats.map(
                        days.slots(),
                        slot -> Robust.median(Stats.map(errors.size(), day -> Math.abs(errors.get(day)[slot])))),
                Math.max(1, days.slotsIn(90)));
        double[] all =
                errors.stream().flatMapToDouble(Arrays::stream).map(Math::abs).toArray();
        // A series that mostly repeats itself exactly still needs a unit.
        double floor = Math.max(Robust.quantile(all, 0.75) / 4, 1e-3 * meanDistance(baseline, Robust.median(baseline)));
        double whole = Math.max(floor, meanDistance(bySlot, 0));
        float[] scales = new float[Math.min(SCALES, days.slots())];
        for (int i = 0; i < scales.length; i++) {
            double own = bySlot[i * days.slots() / scales.length];
            double scale = Double.isNaN(own) ? whole : Math.pow(Math.max(floor, own), 0.75) * Math.pow(whole, 0.25);
            scales[i] = (float) Math.max(Float.MIN_NORMAL, Math.min(Float.MAX_VALUE, scale));
        }
        return scales;
    }

    private static double meanDistance(double[] values, double centre) {
        double sum = 0;
        int count = 0;
        for (double value : values) {
            double distance = Math.abs(value - centre);
            if (!Double.isNaN(distance)) {
                sum += distance;
                count++;
            }
        }
        return count == 0 ? 0 : sum / count;
    }
}
