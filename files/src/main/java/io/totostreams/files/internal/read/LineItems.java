package io.totostreams.files.internal.read;

import io.totostreams.forecaster.internal.grid.RawSeries;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a file as a bill, whose rows are amounts that were spent. Any other file's rows are readings. */
public final class LineItems {
    private static final Logger LOG = LoggerFactory.getLogger(LineItems.class);

    private LineItems() {}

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
