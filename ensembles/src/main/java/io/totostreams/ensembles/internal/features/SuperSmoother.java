package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;

/** Friedman's smoother: running lines of three spans, blended by which predicts best nearby. */
final class SuperSmoother {
    private static final double[] SPANS = {0.05, 0.2, 0.5};

    private SuperSmoother() {}

    static double[] smooth(double[] x) {
        double[][] fits = new double[SPANS.length][];
        double[][] errors = new double[SPANS.length][];
        for (int span = 0; span < SPANS.length; span++) {
            double[] fit = lines(x, SPANS[span], true);
            fits[span] = fit;
            errors[span] = lines(Stats.map(x.length, i -> Math.abs(fit[i] - x[i])), SPANS[1], false);
        }
        double[] best =
                Stats.map(x.length, i -> SPANS[Stats.placeOfHighest(0, SPANS.length, span -> -errors[span][i])]);
        double[] chosen = lines(best, SPANS[1], false);
        double[] blended = Stats.map(x.length, i -> {
            double span = Math.max(SPANS[0], Math.min(SPANS[2], chosen[i]));
            int below = span < SPANS[1] ? 0 : 1;
            double share = (span - SPANS[below]) / (SPANS[below + 1] - SPANS[below]);
            return fits[below][i] + share * (fits[below + 1][i] - fits[below][i]);
        });
        return lines(blended, SPANS[0], false);
    }

    /** At each step, the least-squares line through a window around it, perhaps without the step itself. */
    private static double[] lines(double[] x, double span, boolean leaveOut) {
        int width = Math.max(3, (int) (span * x.length));
        double[] sums = Stats.runningSums(x);
        double[] moments = Stats.runningSums(Stats.map(x.length, i -> i * x[i]));
        return Stats.map(x.length, i -> {
            int from = Math.max(0, i - width / 2);
            int to = Math.min(x.length, i - width / 2 + width);
            // Time counts from the step itself, so the line's intercept is the estimate.
            double count = to - from - (leaveOut ? 1 : 0);
            double time = (to - from) * (from + to - 1 - 2.0 * i) / 2;
            double squares = sumOfSquares(i - from) + sumOfSquares(to - 1 - i);
            double sum = sums[to] - sums[from];
            double moment = moments[to] - moments[from] - i * sum;
            return (squares * (sum - (leaveOut ? x[i] : 0)) - time * moment) / (count * squares - time * time);
        });
    }

    private static double sumOfSquares(double last) {
        return last * (last + 1) * (2 * last + 1) / 6;
    }
}
