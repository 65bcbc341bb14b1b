package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.List;

/** Finds where a series' value has stood still. */
final class FlatRuns {
    private static final int REACH_MINUTES = 120;

    private FlatRuns() {}

    /**
     * For each slot, the longest run of unchanged slots near that time on these days. The worst day is left out, as one
     * on which it was stuck.
     */
    static double[] longest(DayTable table, long[] some) {
        LocalDays days = table.days();
        int reach = Math.max(3, days.slotsIn(REACH_MINUTES));
        List<double[]> byDay = Arrays.stream(some)
                .mapToObj(day -> Robust.runningMax(runs(table, day), reach))
                .toList();
        return Stats.map(days.slots(), slot -> {
            double[] sorted = Robust.sorted(Stats.map(byDay.size(), day -> byDay.get(day)[slot]));
            double longest = sorted[Math.max(0, sorted.length - 2)];
            // Runs as long as that are too few to show how long one may get.
            return longest >= reach ? Double.POSITIVE_INFINITY : longest;
        });
    }

    /** The smallest move on these days, or infinity if there was none. */
    static double unit(DayTable table, long[] some) {
        double unit = Double.POSITIVE_INFINITY;
        for (long day : some) {
            double[] means = table.meansOf(day);
            double[] ranges = table.rangesOf(day);
            for (int slot = 1; slot < means.length; slot++) {
                double move = ranges[slot] > 0
                        ? ranges[slot]
                        : ranges[slot - 1] > 0 ? 0 : Math.abs(means[slot] - means[slot - 1]);
                unit = move > 0 ? Math.min(unit, move) : unit;
            }
        }
        return unit;
    }

    /** For each slot, the length of the run that it is in. A bucket of one step is unchanged if it equals the last. */
    private static double[] runs(DayTable table, long day) {
        double[] means = table.meansOf(day);
        double[] ranges = table.rangesOf(day);
        boolean single = table.days().grid().stepsPerBucket() == 1;
        double[] runs = new double[means.length];
        int start = 0;
        for (int slot = 0; slot <= means.length; slot++) {
            boolean flat =
                    slot < means.length && (single ? slot > 0 && means[slot] == means[slot - 1] : ranges[slot] == 0);
            if (!flat) {
                Arrays.fill(runs, start, slot, slot - start);
                start = slot + 1;
            }
        }
        return runs;
    }
}
