package io.totostreams.core.internal.stats;

import java.util.Arrays;

/**
 * Puts values in order, or only as far as one rank needs. A baseline takes tens of thousands of medians of noise, on
 * which a processor guesses every second comparison wrong, so these compare by arithmetic and not by branching.
 */
final class Ranking {
    /** Up to this many values, comparing every pair is quicker than splitting them. */
    private static final int FEW = 10;

    /** The values as whole numbers that are in the same order. */
    private final long[] keys;

    private final int size;

    /** It leaves out NaN. */
    Ranking(double[] values) {
        keys = new long[values.length];
        int count = 0;
        for (double value : values) {
            if (!Double.isNaN(value)) {
                keys[count++] = flipNegative(Double.doubleToRawLongBits(value));
            }
        }
        size = count;
    }

    int size() {
        return size;
    }

    /** The nine deciles. Each search starts where the last ended, as all before that place is smaller. */
    double[] deciles() {
        double[] deciles = new double[9];
        int from = 0;
        for (int level = 0; level < deciles.length; level++) {
            deciles[level] = quantile((level + 1) / 10.0, from);
            from = (int) ((level + 1) / 10.0 * (size - 1));
        }
        return deciles;
    }

    double[] sorted() {
        sort(0, size);
        double[] sorted = new double[size];
        for (int i = 0; i < size; i++) {
            sorted[i] = valueOf(keys[i]);
        }
        return sorted;
    }

    /** The same as {@link Stats#quantile} of the sorted values, of which there must be one. */
    double quantile(double level) {
        return quantile(level, 0);
    }

    private double quantile(double level, int from) {
        double place = level * (size - 1);
        int rank = (int) place;
        select(rank, from);
        long next = rank + 1 < size ? Long.MAX_VALUE : keys[rank];
        for (int i = rank + 1; i < size; i++) {
            next = Math.min(next, keys[i]);
        }
        double below = valueOf(keys[rank]);
        return below + (place - rank) * (valueOf(next) - below);
    }

    /** Moves the key of this rank to its place, with none larger before it and none smaller after. */
    private void select(int rank, int start) {
        int from = start;
        int to = size;
        while (to - from > FEW) {
            long pivot = pivot(from, to);
            int split = moveLessFirst(from, to, pivot);
            if (rank < split) {
                to = split;
            } else if (split > from) {
                from = split;
            } else {
                // The pivot is the least, and may be most of them, as in a series that is mostly zero.
                from = moveLessFirst(from, to, pivot + 1);
                if (rank < from) {
                    return;
                }
            }
        }
        sort(from, to);
    }

    private void sort(int from, int to) {
        if (to - from > FEW) {
            Arrays.sort(keys, from, to);
            return;
        }
        for (int end = from + 1; end < to; end++) {
            long carried = keys[end];
            for (int i = end; i > from; i--) {
                long before = keys[i - 1];
                long swap = (before ^ carried) & -isLess(carried, before);
                keys[i] = carried ^ swap;
                carried = before ^ swap;
            }
            keys[from] = carried;
        }
    }

    /** The middle one of three, from places that an ordered or a periodic series does not favour. */
    private long pivot(int from, int to) {
        long a = keys[from + (to - from) / 5];
        long b = keys[from + (to - from) / 2];
        long c = keys[to - 1 - (to - from) / 7];
        return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    }

    /** Returns where the keys that are less than the pivot end. */
    private int moveLessFirst(int from, int to, long pivot) {
        int split = from;
        for (int i = from; i < to; i++) {
            long key = keys[i];
            keys[i] = keys[split];
            keys[split] = key;
            split += (int) isLess(key, pivot);
        }
        return split;
    }

    /** 1 or 0: the sign of the difference, corrected for overflow. */
    private static long isLess(long a, long b) {
        long difference = a - b;
        return (difference ^ ((a ^ b) & (difference ^ a))) >>> (Long.SIZE - 1);
    }

    private static double valueOf(long key) {
        return Double.longBitsToDouble(flipNegative(key));
    }

    /** The bits of a negative double grow as it falls. */
    private static long flipNegative(long bits) {
        return bits ^ ((bits >> (Long.SIZE - 1)) >>> 1);
    }
}
