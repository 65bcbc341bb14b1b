package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.series.Bucket;
import java.util.Arrays;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A seasonal history laid out on the wall clock, with a row for each day and a column for each slot. NaN is unknown.
 *
 * @param ranges how far apart the steps of each slot were
 */
record DayTable(LocalDays days, long firstDay, double[][] means, double[][] lows, double[][] ranges) {
    /** The days that a cutoff reads, as far back as the series' seasonal history reaches. */
    static DayTable of(FitCutoff cutoff, SeasonalSeries series) {
        LocalDays days = cutoff.days();
        int count = days.daysIn(series.historyDays());
        DayTable table = new DayTable(
                days,
                cutoff.day() - count,
                new double[count][days.slots()],
                new double[count][days.slots()],
                new double[count][days.slots()]);
        Stream.of(table.means, table.lows, table.ranges)
                .flatMap(Arrays::stream)
                .forEach(row -> Arrays.fill(row, Double.NaN));
        long from = days.firstBucket(table.firstDay);
        long[] buckets = series.buckets(days.grid(), from, cutoff.endBucket());
        for (int i = 0; i < buckets.length; i++) {
            long place = buckets[i] == Bucket.EMPTY ? -1 : days.place(from + i) - table.firstDay * days.slots();
            if (place >= 0 && place < (long) count * days.slots()) {
                int day = (int) (place / days.slots());
                int slot = (int) (place % days.slots());
                table.means[day][slot] = Bucket.mean(buckets[i]);
                table.lows[day][slot] = Bucket.lowest(buckets[i]);
                table.ranges[day][slot] = Bucket.range(buckets[i]);
            }
        }
        return table;
    }

    double[] meansOf(long day) {
        return means[(int) (day - firstDay)];
    }

    double[] rangesOf(long day) {
        return ranges[(int) (day - firstDay)];
    }

    /** The days before one that have values in an eighth of their slots at least, oldest first. */
    long[] usableDaysBefore(long day) {
        return LongStream.range(firstDay, day)
                .filter(earlier -> {
                    int known = 0;
                    for (double mean : meansOf(earlier)) {
                        known += Double.isNaN(mean) ? 0 : 1;
                    }
                    return 8 * known >= days.slots();
                })
                .toArray();
    }

    /** For each slot, the median range of the steps in it on these days, smoothed over half an hour each way. */
    double[] usualRanges(long[] some) {
        return Robust.smoothed(
                Stats.map(days.slots(), slot -> Robust.median(Stats.map(some.length, i -> rangesOf(some[i])[slot]))),
                days.slotsIn(30));
    }
}
