package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.seasonal.Norm;

/**
 * What a series' normal steps have lately shown of it. With a forecast, that makes the norm of a series that has no
 * like days. It is plain data, changed in place.
 */
final class RecentSteps {
    private static final int REMEMBERED_STEPS = 512;

    /** No step's move counts for more than this many usual ones. */
    private static final double MOST_MOVES = 6;

    /** The mean size of a normal error, as a share of the distance from q0.1 to q0.9. */
    private static final double ERROR_PER_BAND = 0.31;

    /** The steps after one origin share its error, so their mean is hardly steadier than one of them. */
    private static final double MEAN_NOISE_SHARE = 0.7;

    private static final Norm.Routine NO_ROUTINE = new Norm.Routine(0, 0, 0, 0, 0);

    long count;
    double last;

    /** The mean distance from one step to the next. */
    double move;

    /** The smallest, or infinity if there has been none. */
    double leastMove = Double.POSITIVE_INFINITY;

    /** The extremes, which creep back towards the values. */
    double lowest;

    double highest;

    /** The steps in a row that have repeated the one before, and the most that have done so. */
    int run;

    int longestRun;

    void add(double value) {
        double distance = count == 0 ? 0 : Math.abs(value - last);
        double rate = 1.0 / Math.min(Math.max(1, count), REMEMBERED_STEPS);
        leastMove = distance > 0 ? Math.min(leastMove, distance) : leastMove;
        move += rate * ((count < MOST_MOVES ? distance : Math.min(distance, MOST_MOVES * noise(last))) - move);
        lowest = count == 0 ? value : Math.min(value, lowest + (value - lowest) / (8 * REMEMBERED_STEPS));
        highest = count == 0 ? value : Math.max(value, highest + (value - highest) / (8 * REMEMBERED_STEPS));
        run = count > 0 && distance == 0 ? run + 1 : 0;
        longestRun = run == 0 || longestRun > run ? longestRun : run;
        last = value;
        count++;
    }

    boolean goesOnAt(double value) {
        return Math.abs(value - last) <= MOST_MOVES * noise(last);
    }

    boolean hasHeld(double value) {
        return lowest <= value && value <= highest;
    }

    /** Around a forecast's median, where {@code band} is the distance from its q0.1 to its q0.9. */
    Norm around(double median, double band) {
        double error = Math.max(noise(last), ERROR_PER_BAND * band);
        // A series that often stands still has shown too few runs to tell how long one may get.
        double flatSteps =
                longestRun > Math.min(count, REMEMBERED_STEPS) / 32.0 ? Double.POSITIVE_INFINITY : longestRun;
        return new Norm(
                Norm.Source.FORECAST,
                median,
                Double.NaN,
                error,
                MEAN_NOISE_SHARE * error,
                Double.POSITIVE_INFINITY,
                NO_ROUTINE,
                NO_ROUTINE,
                flatSteps);
    }

    /** The difference of two steps has the noise of both. */
    private double noise(double level) {
        return Math.max(move / Math.sqrt(2), Norm.leastNoise(level, leastMove));
    }
}
