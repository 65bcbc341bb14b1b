package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalInference;
import io.totostreams.core.internal.series.RawSeries;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a file as a bill, whose rows are amounts that were spent. Any other file's rows are readings. */
public final class LineItems {
    private static final Logger LOG = LoggerFactory.getLogger(LineItems.class);

    private LineItems() {}

    /** Adds up an itemised bill by the steps of a grid. Its items last an hour, a day or a month, side by side. */
    public static FileContent bySteps(Path file, FileContent bill, Grid grid) {
        LOG.info(
                "{} is read as a bill: {} is added up in steps of {}; --targets, --series-column and --interval choose otherwise",
                file,
                String.join(", ", bill.columns()),
                grid.interval());
        LongUnaryOperator start = time -> grid.startMillis(grid.step(time));
        long end = endOfWholeSteps(file, bill, grid);
        List<RawSeries> series = new ArrayList<>();
        for (RawSeries one : bill.series()) {
            int[] kept = IntStream.range(0, one.values().length)
                    .filter(i -> one.epochMillis()[i] < end)
                    .toArray();
            if (kept.length > 0) {
                series.add(new RawSeries(
                        one.name(),
                        Arrays.stream(kept)
                                .mapToLong(i -> start.applyAsLong(one.epochMillis()[i]))
                                .toArray(),
                        Arrays.stream(kept).mapToDouble(i -> one.values()[i]).toArray()));
            }
        }
        Map<String, long[]> times = new LinkedHashMap<>();
        bill.timesByKey()
                .forEach((key, own) -> times.put(
                        key,
                        Arrays.stream(own).filter(time -> time < end).map(start).toArray()));
        FileContent added = addedUp(file, bill.with(series, times), name -> true, true);
        // Each series now has every step, so one that seldom costs anything must not lengthen the file's interval.
        long[] steps = Arrays.stream(added.rowTimes()).distinct().toArray();
        times.replaceAll((key, own) -> steps);
        return added.with(added.series(), times);
    }

    /** An export that stops part of the way through a step would otherwise read as a sudden saving. */
    private static long endOfWholeSteps(Path file, FileContent bill, Grid grid) {
        long[] times = bill.rowTimes();
        LongSummaryStatistics span = Arrays.stream(times).summaryStatistics();
        long last = grid.step(span.getMax());
        long item = new IntervalInference()
                .add(times)
                .result()
                .map(Interval::meanMillis)
                .orElse(0L);
        // Half an item's slack allows for the lengths of months, and for changes of the clocks.
        if (grid.step(span.getMin()) == last || grid.step(span.getMax() + item + item / 2) > last) {
            return Long.MAX_VALUE;
        }
        LOG.warn("{} stops part of the way through its step of {}, which is left out", file, grid.start(last));
        return grid.startMillis(last);
    }

    /**
     * Adds up a series' rows of one time. A daily bill in long format has no row where nothing was spent, so those days
     * become zeros, from a series' first row on.
     *
     * @param isAmount picks the series to treat so
     */
    public static FileContent addedUp(Path file, FileContent content, Predicate<String> isAmount, boolean daily) {
        long[] times = Arrays.stream(content.rowTimes()).sorted().distinct().toArray();
        List<RawSeries> series = new ArrayList<>();
        long added = 0;
        long zeros = 0;
        for (RawSeries one : content.series()) {
            if (!isAmount.test(one.name())) {
                series.add(one);
                continue;
            }
            Currencies.requireOne(file, content, List.of(one));
            NavigableMap<Long, Double> sums = new TreeMap<>();
            IntStream.range(0, one.values().length)
                    .forEach(i -> sums.merge(one.epochMillis()[i], one.values()[i], Double::sum));
            added += one.values().length - sums.size();
            int before = sums.size();
            if (daily) {
                Set<Long> withRows =
                        Arrays.stream(content.timesOfRows(one.name())).boxed().collect(Collectors.toSet());
                long first = sums.firstKey();
                Arrays.stream(times)
                        .filter(time -> time > first && !withRows.contains(time))
                        .forEach(time -> sums.put(time, 0.0));
            }
            zeros += sums.size() - before;
            series.add(new RawSeries(
                    one.name(),
                    sums.keySet().stream().mapToLong(Long::longValue).toArray(),
                    sums.values().stream().mapToDouble(Double::doubleValue).toArray()));
        }
        if (added > 0) {
            LOG.info(
                    "{}: rows that share their time and their series with another are added to it, as a bill's items: {}",
                    file,
                    added);
        }
        if (zeros > 0) {
            LOG.info("{}: where a series has no row and others have, it is taken to be 0; such steps: {}", file, zeros);
        }
        return content.with(series);
    }
}
