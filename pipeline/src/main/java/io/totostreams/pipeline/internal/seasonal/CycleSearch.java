package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.scaling.CausalScaler;
import java.util.Arrays;
import java.util.Comparator;
import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Looks for a cycle in a series' buckets. It compares changes and not levels, since a series that only wanders is like
 * itself at every lag. A cycle's changes come again one period later, in each of the last three stretches.
 */
final class CycleSearch {
    private static final int SHORTEST = 6;
    private static final int STRETCHES = 3;
    private static final int MOST_TURNS_PER_STRETCH = 4;

    /** A change is taken over this part of a period, which gives about twelve independent ones to a turn. */
    private static final int PARTS = 8;

    private static final int CHANGES_PER_TURN = 12;

    /**
     * A true period agrees this much better than its half, third and fifth, or leaves only this share of what they
     * leave. A multiple of one, or a slow curve, does not.
     */
    private static final double OVER_ITS_PARTS = 0.3;

    /** Like days outvote an odd day, and know weekends, so a cycle must leave at most this share of what they leave. */
    private static final double OVER_DAYS = 0.3;

    /**
     * A long cycle has few turns to learn from, so it must leave less than this unexplained. One of whole days must
     * also explain this much more than single days do.
     */
    private static final double CLEAN = 0.1;

    /** The fewest buckets in which a cycle can show. */
    static final int LEAST_BUCKETS = (STRETCHES + 2) * SHORTEST;

    // Running totals, so that the mean of any stretch takes no time.
    private final double[] sums;
    private final double[] counts;
    private final int length;

    /** The oldest first, with NaN for an empty bucket. */
    CycleSearch(double[] means) {
        double[] known = Arrays.stream(means).dropWhile(Double::isNaN).toArray();
        double centre = Robust.median(known);
        double[] distances = Stats.map(known.length, i -> Double.isNaN(known[i]) ? 0 : known[i] - centre);
        // Far values are drawn in, or one outage would be all that is compared.
        double scale = Math.max(Double.MIN_NORMAL, 3 * Stats.meanAbsolute(distances));
        length = known.length;
        sums = Stats.runningSums(Stats.map(length, i -> CausalScaler.asinh(distances[i] / scale)));
        counts = Stats.runningSums(Stats.map(length, i -> Double.isNaN(known[i]) ? 0 : 1));
    }

    /** The period of the strongest cycle, in buckets, if that is wanted. */
    OptionalInt find(IntPredicate wanted) {
        return IntStream.iterate(SHORTEST, lag -> turns(lag) > 0, lag -> lag + 1 + lag / 48)
                .filter(this::repeats)
                .boxed()
                .max(Comparator.comparingDouble(lag -> lately(lag, width(lag)).covariance()))
                .stream()
                .mapToInt(Integer::intValue)
                // Most series have only their day, and refining that would be most of the work.
                .filter(wanted)
                .map(this::refined)
                .filter(wanted)
                .findAny();
    }

    /** Whether a cycle says more than days of this many buckets, and their weeks, do. */
    boolean beatsDays(int period, int day) {
        if (day % period == 0 || period % (7 * day) == 0) {
            return false;
        }
        Agreement own = lately(period, width(period));
        if (3 * period > 2 * day) {
            double left = 1 - own.correlation();
            double leastGain = Math.abs(Math.IEEEremainder(period, day)) < period / 100.0 ? CLEAN : 0;
            int span = STRETCHES * MOST_TURNS_PER_STRETCH * period;
            return left < CLEAN
                    && IntStream.of(day, 7 * day)
                            .mapToObj(lag -> agreement(lag, width(period), length, span))
                            .mapToDouble(found -> 1 - found.correlation())
                            .noneMatch(byDays -> left >= OVER_DAYS * byDays || byDays - left < leastGain);
        }
        // A change over whole turns has none of the cycle in it.
        return IntStream.of(day, 7 * day)
                .noneMatch(lag -> own.covariance()
                        <= lately(lag, (1 + width(lag) / period) * period).covariance());
    }

    private boolean repeats(int lag) {
        int turns = turns(lag);
        double least = Agreement.beyondChance((double) Math.min(lag, CHANGES_PER_TURN) * turns);
        for (int stretch = 0; stretch < STRETCHES; stretch++) {
            if (!(agreement(lag, width(lag), length - stretch * turns * lag, turns * lag)
                            .correlation()
                    > least)) {
                return false;
            }
        }
        double whole = lately(lag, width(lag)).correlation();
        boolean goesOn = agreement(lag, width(lag), length, 2 * lag).correlation() > least / 2;
        return goesOn
                && IntStream.of(2, 3, 5)
                        .map(part -> Math.round((float) lag / part))
                        .mapToDouble(shorter -> agreement(shorter, width(lag), length, STRETCHES * turns * lag)
                                .correlation())
                        .noneMatch(part -> part > whole - OVER_ITS_PARTS && OVER_ITS_PARTS * (1 - part) < 1 - whole);
    }

    /** A period that is a bucket out is several out after as many turns, so those tell it exactly. */
    private int refined(int rough) {
        int turns = Math.min(MOST_TURNS_PER_STRETCH, length / rough / 2);
        int width = Math.max(1, width(rough) / 2);
        IntToDoubleFunction fit = lag -> IntStream.rangeClosed(1, turns)
                .mapToDouble(turn -> agreement(turn * lag, width, length, STRETCHES * MOST_TURNS_PER_STRETCH * rough)
                        .correlation())
                .sum();
        int reach = 1 + rough / 12;
        return Stats.placeOfHighest(Math.max(SHORTEST, rough - reach), rough + reach + 1, fit);
    }

    /** How many turns each stretch can have, with one more before them all. */
    private int turns(int lag) {
        return Math.min(MOST_TURNS_PER_STRETCH, (length - lag - 2 * width(lag)) / (STRETCHES * lag));
    }

    private static int width(int lag) {
        return Math.max(1, lag / PARTS);
    }

    private Agreement lately(int lag, int width) {
        return agreement(lag, width, length, STRETCHES * MOST_TURNS_PER_STRETCH * lag);
    }

    /** Of the changes in a stretch with those one lag earlier. */
    private Agreement agreement(int lag, int width, int end, int span) {
        int stride = Math.max(1, width / 2);
        int pairs = Math.max(0, Math.min(span, end - lag - 2 * width + 1) / stride);
        return Agreement.of(
                Stats.map(pairs, i -> change(end - i * stride, width)),
                Stats.map(pairs, i -> change(end - i * stride - lag, width)),
                0,
                pairs);
    }

    /** From the mean of so many buckets to that of the next as many, which end here. */
    private double change(int end, int width) {
        return mean(end - width, end) - mean(end - 2 * width, end - width);
    }

    private double mean(int from, int to) {
        return (sums[to] - sums[from]) / (counts[to] - counts[from]);
    }
}
