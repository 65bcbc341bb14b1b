package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.SteppedSeries;
import java.time.Duration;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.OptionalLong;

/** The errors of one series' forecasts, beside those of "the same time one season ago". */
public final class Score {
    private static final int SEASONS_TO_SEARCH = 8;

    private final SteppedSeries actuals;
    private final Grid grid;
    private final int season;
    private long steps;
    private long inside;
    private double error;
    private double naiveError;
    private double pinball;
    private double squares;
    private double size;
    private double monthlyError;
    private long months;
    private long firstOrigin = Long.MAX_VALUE;

    public Score(SteppedSeries actuals, Grid grid, int season) {
        this.grid = grid;
        this.actuals = actuals;
        this.season = season;
    }

    /** Scores the steps of the horizon that have an actual value. */
    public void add(long origin, double[][] quantiles) {
        int levels = quantiles.length;
        firstOrigin = Math.min(firstOrigin, origin);
        if (isDaily()) {
            addMonths(origin, quantiles[levels / 2]);
        }
        for (int ahead = 0; ahead < quantiles[0].length; ahead++) {
            double actual = actuals.valueAt(origin + ahead);
            double naive = Double.isNaN(actual) ? Double.NaN : seasonalNaive(origin, ahead);
            if (Double.isNaN(naive)) {
                continue;
            }
            steps++;
            error += Math.abs(actual - quantiles[levels / 2][ahead]);
            squares += Math.pow(actual - quantiles[levels / 2][ahead], 2);
            size += Math.abs(actual);
            naiveError += Math.abs(actual - naive);
            inside += quantiles[0][ahead] <= actual && actual <= quantiles[levels - 1][ahead] ? 1 : 0;
            for (int level = 0; level < levels; level++) {
                double probability = (level + 1.0) / (levels + 1);
                double miss = actual - quantiles[level][ahead];
                pinball += 2 * Math.max(probability * miss, (probability - 1) * miss) / levels;
            }
        }
    }

    /** Each calendar month that lies wholly inside the horizon, and has all its actual values. */
    private void addMonths(long origin, double[] medians) {
        for (int ahead = 0; ahead < medians.length; ahead++) {
            LocalDate date = LocalDate.ofInstant(grid.start(origin + ahead).plus(Duration.ofHours(12)), grid.zone());
            int end = ahead + date.lengthOfMonth();
            if (date.getDayOfMonth() == 1 && end <= medians.length) {
                double actual = Arrays.stream(actuals.read(origin + ahead, origin + end))
                        .sum();
                double miss = Math.abs(Arrays.stream(medians, ahead, end).sum() / actual - 1);
                monthlyError += Double.isFinite(miss) ? miss : 0;
                months += Double.isFinite(miss) ? 1 : 0;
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

    public double mse() {
        return squares / steps;
    }

    /** The MAE over that of repeating the last season, one step ahead, in all the history before the first origin. */
    public double mase() {
        return mae()
                / Arrays.stream(actuals.steps())
                        .filter(step -> step < firstOrigin)
                        .mapToDouble(step -> Math.abs(actuals.valueAt(step) - actuals.valueAt(step - season)))
                        .filter(Double::isFinite)
                        .average()
                        .orElse(Double.NaN);
    }

    /** The quantile loss as a share of the values' own size. */
    public double wql() {
        return pinball / size;
    }

    public boolean isDaily() {
        return grid.interval().meanMillis() == Duration.ofDays(1).toMillis();
    }

    /** The mean relative error of the medians' sum over a calendar month. */
    public double monthlyMape() {
        return monthlyError / months;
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
