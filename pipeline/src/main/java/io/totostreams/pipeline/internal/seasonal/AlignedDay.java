package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;

/**
 * An earlier day, scaled to today's level, so that a busy or a quiet day differs from the others only by what happened
 * in it. Its rows run on into the days beside it by {@link #MARGIN} slots.
 */
record AlignedDay(double factor, double[] means, double[] lows, double[] highs) {
    static final int MARGIN = 6;
    /** A day that is further than this from today's level was an outage or a holiday, and is left as it was. */
    private static final double MOST_SCALED = 2;

    static AlignedDay of(DayTable table, long day, double[] baseline) {
        double[] own = table.meansOf(day);
        double ratio = Robust.median(Stats.map(
                own.length,
                slot -> own[slot] > 0 && baseline[slot] > 0
                        ? baseline[slot] / own[slot]
                        : Double.isNaN(own[slot]) ? Double.NaN : 1));
        double factor = ratio > 1 / MOST_SCALED && ratio < MOST_SCALED ? ratio : 1;
        double[] lows = row(table, table.lows(), day, factor);
        double[] ranges = row(table, table.ranges(), day, factor);
        return new AlignedDay(
                factor, row(table, table.means(), day, factor), lows, Stats.map(lows.length, i -> lows[i] + ranges[i]));
    }

    /** The extremes of one side, times that side, so that further out is always more. */
    double[] extremes(int side) {
        return side > 0 ? highs : times(lows, -1);
    }

    static double[] times(double[] values, double factor) {
        return Stats.map(values.length, i -> factor * values[i]);
    }

    private static double[] row(DayTable table, double[][] cells, long day, double factor) {
        int slots = table.days().slots();
        return Stats.map(slots + 2 * MARGIN, i -> {
            int index = (int) (day - table.firstDay()) + Math.floorDiv(i - MARGIN, slots);
            return index < 0 || index >= cells.length
                    ? Double.NaN
                    : factor * cells[index][Math.floorMod(i - MARGIN, slots)];
        });
    }
}
