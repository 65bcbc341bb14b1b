package io.totostreams.core.internal.stats;

/** Statistics that pass over NaN, and that a few wild values do not move. */
public final class Robust {
    private static final double[] NORMAL_DECILES = {
        -1.2816, -0.8416, -0.5244, -0.2533, 0, 0.2533, 0.5244, 0.8416, 1.2816
    };

    private Robust() {}

    /** A sorted copy, without NaN. */
    public static double[] sorted(double[] values) {
        return new Ranking(values).sorted();
    }

    /** NaN if there is no value, here and below. */
    public static double quantile(double[] values, double level) {
        Ranking ranking = new Ranking(values);
        return ranking.size() == 0 ? Double.NaN : ranking.quantile(level);
    }

    public static double median(double[] values) {
        return quantile(values, 0.5);
    }

    /** For each place, the {@link #midMean} of what the rows have there. */
    public static double[] midMeans(double[][] rows) {
        double[] means = new double[rows[0].length];
        double[] column = new double[rows.length];
        for (int place = 0; place < means.length; place++) {
            for (int row = 0; row < rows.length; row++) {
                column[row] = rows[row][place];
            }
            means[place] = midMean(column);
        }
        return means;
    }

    /** The mean of the middle half, which is steadier than the median; of fewer than five values, the median. */
    public static double midMean(double[] values) {
        double[] sorted = sorted(values);
        int cut = sorted.length >= 5 ? (sorted.length + 1) / 4 : Math.max(0, (sorted.length - 1) / 2);
        double sum = 0;
        for (int i = cut; i < sorted.length - cut; i++) {
            sum += sorted[i];
        }
        return sum / (sorted.length - 2 * cut);
    }

    /** Zeros if there is no value. */
    public static double[] deciles(double[] values) {
        Ranking ranking = new Ranking(values);
        return ranking.size() == 0 ? new double[9] : ranking.deciles();
    }

    /** A triangular average over {@code reach} places each way. The ends meet, as those of a day do. */
    public static double[] smoothed(double[] day, int reach) {
        return Stats.map(day.length, slot -> averageAround(day, slot, reach));
    }

    /** The same for a day whose ends do not meet, because it grows: near them the average reaches less far. */
    public static double[] smoothedWithin(double[] day, int reach) {
        return Stats.map(
                day.length, slot -> averageAround(day, slot, Math.min(reach, Math.min(slot, day.length - 1 - slot))));
    }

    private static double averageAround(double[] day, int slot, int reach) {
        double sum = 0;
        double weights = 0;
        for (int offset = -reach; offset <= reach; offset++) {
            int place = slot + offset;
            double value = day[place >= 0 && place < day.length ? place : Math.floorMod(place, day.length)];
            if (!Double.isNaN(value)) {
                sum += (reach + 1 - Math.abs(offset)) * value;
                weights += reach + 1 - Math.abs(offset);
            }
        }
        return sum / weights;
    }

    /** The largest value within {@code reach} places each way. */
    public static double[] runningMax(double[] values, int reach) {
        return Stats.map(values.length, place -> {
            double largest = Double.NaN;
            for (int i = Math.max(0, place - reach); i <= Math.min(values.length - 1, place + reach); i++) {
                largest = Double.isNaN(largest) || values[i] > largest ? values[i] : largest;
            }
            return largest;
        });
    }

    /** NaN gives 0. */
    public static double clipped(double value, double limit) {
        return Double.isNaN(value) ? 0 : Math.max(-limit, Math.min(limit, value));
    }

    /** 0 up to {@code from}, 1 from {@code to} on, and linear between. A hard threshold would make forecasts jump. */
    public static double ramp(double value, double from, double to) {
        return Math.max(0, Math.min(1, (value - from) / (to - from)));
    }

    /** Of the standard normal distribution; level 0 is q0.1. */
    public static double normalDecile(int level) {
        return NORMAL_DECILES[level];
    }
}
