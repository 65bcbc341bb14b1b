package io.totostreams.forecaster.internal.regression;

import io.totostreams.core.internal.stats.Stats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Finds the lags at which a series is most like itself: its seasons or, if it has none, a short one. Differences at
 * these lags hold what the model cannot foresee, and so keep a covariate from being credited with the season.
 */
final class Lags {
    /** Differences over fewer steps are mostly noise, and say little about a whole horizon. */
    static final int SHORTEST = 16;

    private static final int WANTED = 3;

    /** A lag must be the best within this many steps, or the neighbours of one season would take every place. */
    private static final int NEIGHBOURHOOD = 8;

    private static final double EXCEPTIONS = 0.05;
    private static final int LONGEST = 2048;
    private static final int MAX_PAIRS = 1024;

    private Lags() {}

    /**
     * Empty if the series is too short or too sparse. The first is the shortest of its best lags. A covariate that
     * repeats at all of those, like a sale every Friday, would cancel out, and brings the best lag at which it differs.
     */
    static int[] of(double[] values, List<double[]> covariates) {
        double[] distance = Stats.map(
                Math.min(LONGEST, values.length / 3),
                lag -> lag < SHORTEST ? Double.POSITIVE_INFINITY : meanDistance(values, lag));
        List<Integer> ranked = IntStream.range(SHORTEST, distance.length)
                .filter(lag -> Double.isFinite(distance[lag]))
                .boxed()
                .sorted(Comparator.comparingDouble(lag -> distance[lag]))
                .toList();
        List<Integer> lags = new ArrayList<>(ranked.stream()
                .filter(lag -> isDip(distance, lag))
                .limit(WANTED)
                .sorted()
                .toList());
        for (double[] covariate : covariates) {
            if (lags.stream().allMatch(lag -> repeats(covariate, lag))) {
                ranked.stream()
                        .filter(lag -> !repeats(covariate, lag))
                        .findFirst()
                        .ifPresent(lags::add);
            }
        }
        return lags.stream().mapToInt(Integer::intValue).toArray();
    }

    /** A few exceptions are too little to learn from, so they do not count. */
    private static boolean repeats(double[] covariate, int lag) {
        double mean = Arrays.stream(covariate).average().orElse(0);
        double change = 0;
        double spread = 0;
        for (int step = lag; step < covariate.length; step++) {
            change += Math.abs(covariate[step] - covariate[step - lag]);
            spread += Math.abs(covariate[step] - mean);
        }
        return change <= EXCEPTIONS * spread;
    }

    private static boolean isDip(double[] distance, int lag) {
        for (int near = lag - NEIGHBOURHOOD; near <= Math.min(distance.length - 1, lag + NEIGHBOURHOOD); near++) {
            if (distance[near] < distance[lag] || (near < lag && distance[near] == distance[lag])) {
                return false;
            }
        }
        return true;
    }

    /** Every lag is judged on the same newest steps. */
    private static double meanDistance(double[] values, int lag) {
        double sum = 0;
        int pairs = 0;
        for (int step = Math.max(values.length / 3, values.length - MAX_PAIRS); step < values.length; step++) {
            double distance = Math.abs(values[step] - values[step - lag]);
            if (!Double.isNaN(distance)) {
                sum += distance;
                pairs++;
            }
        }
        return pairs < SHORTEST ? Double.POSITIVE_INFINITY : sum / pairs;
    }
}
