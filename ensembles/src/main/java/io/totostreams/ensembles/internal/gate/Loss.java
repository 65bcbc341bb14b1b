package io.totostreams.ensembles.internal.gate;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

/** Sums the errors of forecasts whose deciles are laid out one after another. */
public final class Loss {
    private double pinball;
    private double absolute;
    private double size;
    private long steps;

    /** A step whose actual is NaN does not count. */
    public Loss add(double[] deciles, double[] actuals) {
        for (int step = 0; step < actuals.length; step++) {
            if (!Double.isNaN(actuals[step])) {
                for (int level = 0; level < DECILES; level++) {
                    double over = deciles[level * actuals.length + step] - actuals[step];
                    pinball += over * slope(level, over);
                }
                absolute += Math.abs(deciles[DECILES / 2 * actuals.length + step] - actuals[step]);
                size += Math.abs(actuals[step]);
                steps++;
            }
        }
        return this;
    }

    /** How the loss grows with a decile that is this far over the actual. */
    public static double slope(int level, double over) {
        return 2 * ((over > 0 ? 1 : 0) - (level + 1) / 10.0) / DECILES;
    }

    /** Twice the mean pinball loss, summed over the steps. */
    public double total() {
        return pinball;
    }

    /** What GIFT-Eval calls CRPS. */
    public double wql() {
        return pinball / size;
    }

    public double mae() {
        return absolute / steps;
    }
}
