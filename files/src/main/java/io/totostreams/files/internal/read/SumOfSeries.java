package io.totostreams.files.internal.read;

import io.totostreams.forecaster.internal.grid.Aggregation;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.forecaster.internal.grid.SteppedSeries;
import io.totostreams.model.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Adds a file's series up, step by step. */
public final class SumOfSeries {
    private static final Logger LOG = LoggerFactory.getLogger(SumOfSeries.class);

    private SumOfSeries() {}

    /** It leaves out a series that is already the total of the others. */
    public static RawSeries of(String name, List<RawSeries> series, Grid grid, Aggregation aggregation) {
        if (name.isBlank() || series.stream().anyMatch(one -> one.name().equals(name))) {
            throw new BadInputException(
                    "--sum needs a name that no series of the file has, and '" + name + "' is not one");
        }
        List<RawSeries> parts = new ArrayList<>(series);
        TotalSeries.among(series).ifPresent(total -> {
            parts.remove(total);
            LOG.info("'{}' is the total of the other series already, and is not added to them", total.name());
        });
        SortedMap<Long, DoubleSummaryStatistics> sums = new TreeMap<>();
        for (RawSeries part : parts) {
            SteppedSeries steps = SteppedSeries.of(part, grid, aggregation);
            Arrays.stream(steps.steps())
                    .forEach(step -> sums.computeIfAbsent(step, key -> new DoubleSummaryStatistics())
                            .accept(steps.valueAt(step)));
        }
        long lacking = sums.values().stream()
                .filter(sum -> sum.getCount() < parts.size())
                .count();
        if (lacking > 0) {
            LOG.warn(
                    "in {} of the {} steps of '{}', some series has no value, and counts as 0",
                    lacking,
                    sums.size(),
                    name);
        }
        return new RawSeries(
                name,
                sums.keySet().stream().mapToLong(grid::startMillis).toArray(),
                sums.values().stream()
                        .mapToDouble(DoubleSummaryStatistics::getSum)
                        .toArray());
    }
}
