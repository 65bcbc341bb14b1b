package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.pipeline.internal.seasonal.Events;

/**
 * What is to come of one series, in pieces that may each stand for several of its steps.
 *
 * @param pieces the grid of the pieces, of which {@code origin} is the first
 * @param quantiles [deciles, pieces], of the mean of a piece's steps
 * @param context the pieces before the origin
 */
record Remainder(Grid pieces, long origin, double[][] quantiles, double[] context) {
    /**
     * The mean of the twentieth beyond an outer decile lies about this many times the last gap between deciles past it.
     */
    private static final double TAIL_GAPS = 2;

    static Remainder of(GroupForecast forecast, int row, Grid pieces) {
        ForecastRequest request = forecast.request();
        return new Remainder(
                pieces,
                request.origin(),
                forecast.quantiles()[row],
                request.histories().get(row).read(request.contextStart(), request.origin()));
    }

    /**
     * For a series too young to be forecast that far: one piece for each period, anywhere in the range that it has had.
     */
    static Remainder level(double[] context, Grid periods, long period, int count) {
        double[] deciles = Robust.deciles(context);
        return new Remainder(periods, period, Stats.byStep(count, piece -> deciles), new double[0]);
    }

    int length() {
        return quantiles[0].length;
    }

    /** Medians cannot be added, since most series have further to rise than to fall. */
    double mean(int piece) {
        int top = quantiles.length - 1;
        double lowest = quantiles[0][piece];
        double highest = quantiles[top][piece];
        double below = lowest - TAIL_GAPS * (quantiles[1][piece] - lowest);
        double above = highest + TAIL_GAPS * (highest - quantiles[top - 1][piece]);
        double sum = ((lowest >= 0 ? Math.max(0, below) : below) + above) / 2;
        for (double[] level : quantiles) {
            sum += level[piece];
        }
        return sum / (quantiles.length + 1);
    }

    /** The deciles of the sum of the pieces, each times its weight. */
    double[] sum(double[] weights) {
        int from = 0;
        while (from < weights.length && weights[from] == 0) {
            from++;
        }
        int to = weights.length;
        while (to > from && weights[to - 1] == 0) {
            to--;
        }
        if (from == to) {
            return new double[quantiles.length];
        }
        double coupling = ErrorCoupling.of(context, Events.cycleOf(pieces.interval(), context.length), from, to);
        double mean = Stats.dot(weights, Stats.map(weights.length, this::mean));
        // The deciles of the sum if all its pieces erred together.
        double[] together = Stats.map(quantiles.length, level -> Stats.dot(weights, quantiles[level]));
        double deviation =
                (together[together.length - 1] - together[0]) / (2 * Robust.normalDecile(together.length - 1));
        // The less they do, the narrower the sum is, and the more like a normal distribution.
        return Stats.map(
                together.length,
                level -> mean
                        + coupling
                                * (coupling * (together[level] - mean)
                                        + (1 - coupling) * deviation * Robust.normalDecile(level)));
    }
}
