package io.totostreams.forecaster.internal.backtest;

import io.totostreams.forecaster.internal.grid.SteppedSeries;
import java.util.OptionalLong;

/** The errors of one series' forecasts, beside those of "the same time one season ago". */
public final class Score {
    private static final int SEASONS_TO_SEARCH = 8;

    private final SteppedSeries actuals;
    private final int season;
    private long steps;
    private long inside;
    private double error;
    private double naiveError;
    private double pinball;

    public Score(SteppedSeries actuals, int season) {
        this.actuals = actuals;
        this.season = season;
    }

    /** Scores the steps of the horizon that have an actual value. */
    public void add(long origin, double[][] quantiles) {
        int levels = quantiles.length;
        for (int ahead = 0; ahead < quantiles[0].length; ahead++) {
            double actual = actuals.valueAt(origin + ahead);
            double naive = Double.isNaN(actual) ? Double.NaN : seasonalNaive(origin, ahead);
            if (Double.isNaN(naive)) {
                continue;
            }
            steps++;
            error += Math.abs(actual - quantiles[levels / 2][ahead]);
            naiveError += Math.abs(actual - naive);
            inside += quantiles[0][ahead] <= actual && actual <= quantiles[levels - 1][ahead] ? 1 : 0;
            for (int level = 0; level < levels; level++) {
                double probability = (level + 1.0) / (levels + 1);
                double miss = actual - quantiles[level][ahead];
                pinball += 2 * Math.max(probability * miss, (probability - 1) * miss) / levels;
            }
        }
    }

    /** The newest known value at the same phase of the season, or else the newest known value. */
    private double seasonalNaive(long origin, int ahead) {
        long step = origin + ahead % season;
        for (int back = 1; back <= SEASONS_TO_SEARCH; back++) {
            double value = actuals.valueAt(step - (long) back * season);
            if (!Double.isNaN(value)) {
                return value;
            }
        }
        OptionalLong last = actuals.lastObserved(Long.MIN_VALUE, origin);
        return last.isPresent() ? actuals.valueAt(last.getAsLong()) : Double.NaN;
    }

    public long steps() {
        return steps;
    }

    /** The median's mean absolute error. */
    public double mae() {
        return error / steps;
    }

    public double naiveMae() {
        return naiveError / steps;
    }

    /** Twice the mean pinball loss, which equals the MAE for a forecast with no spread. */
    public double quantileLoss() {
        return pinball / steps;
    }

    /** The share of actual values between the lowest and the highest decile. */
    public double coverage() {
        return (double) inside / steps;
    }
}
