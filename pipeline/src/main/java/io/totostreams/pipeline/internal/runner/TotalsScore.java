package io.totostreams.pipeline.internal.runner;

import io.totostreams.pipeline.internal.forecast.PeriodTotal;

/**
 * The errors of one series' totals, beside those of the run rate: the mean step so far, times the steps of the period.
 */
public final class TotalsScore {
    private long totals;
    private long inside;
    private double error;
    private double runRateError;
    private double size;

    public void add(PeriodTotal made, double runRate, double actual) {
        totals++;
        inside += made.deciles()[0] <= actual && actual <= made.deciles()[made.deciles().length - 1] ? 1 : 0;
        error += Math.abs(made.median() - actual);
        runRateError += Math.abs(runRate - actual);
        size += Math.abs(actual);
    }

    public long totals() {
        return totals;
    }

    /** The median's absolute error, as a share of the actual totals. */
    public double error() {
        return error / size;
    }

    public double runRateError() {
        return runRateError / size;
    }

    public double coverage() {
        return (double) inside / totals;
    }
}
