package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalInference;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.schemas.internal.json.Quoting;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a file holds. Every series has at least one point.
 *
 * @param covariates under the names that they were asked for by
 * @param timesByKey the times of each key's rows, whether they have values or not. A file that is not in long format
 *     has one key, which is empty.
 * @param keyOfSeries by the series' name
 * @param currenciesByKey those that each key's rows name
 * @param columns those that the series' values come from
 * @param isBill whether it has the layout of a cloud's itemised bill
 */
public record FileContent(
        List<RawSeries> series,
        List<RawSeries> covariates,
        Map<String, long[]> timesByKey,
        Map<String, String> keyOfSeries,
        Map<String, Set<String>> currenciesByKey,
        List<String> columns,
        boolean isBill) {
    private static final Logger LOG = LoggerFactory.getLogger(FileContent.class);

    /** Fewer days than this could lack a weekend by chance. */
    private static final int LEAST_BUSINESS_DAYS = 11;

    /** The time of every row. */
    public long[] rowTimes() {
        return timesByKey.values().stream().flatMapToLong(Arrays::stream).toArray();
    }

    long[] timesOfRows(String seriesName) {
        return timesByKey.getOrDefault(keyOfSeries.getOrDefault(seriesName, ""), new long[0]);
    }

    /** Whether a row is one time of one key, and not of every series. */
    public boolean isLong() {
        return timesByKey.size() > 1;
    }

    public FileContent with(List<RawSeries> others) {
        return with(others, timesByKey);
    }

    FileContent with(List<RawSeries> others, Map<String, long[]> times) {
        return new FileContent(others, covariates, times, keyOfSeries, currenciesByKey, columns, isBill);
    }

    /** The commonest gap between one key's times; and for days that are never a Saturday or a Sunday, business days. */
    public Optional<Interval> interval(@Nullable ZoneId zone) {
        IntervalInference inference = new IntervalInference();
        timesByKey.values().forEach(inference::add);
        return inference
                .result()
                .map(step -> step.equals(new Interval(1, Interval.Unit.DAYS))
                                && skipsWeekends(zone == null ? Midnights.grid(step, rowTimes()) : new Grid(step, zone))
                        ? new Interval(1, Interval.Unit.BUSINESS_DAYS)
                        : step);
    }

    /** Of values that share a step of the grid or, with none, a time. */
    public void warnOfMerging(Path file, @Nullable Grid grid) {
        LongUnaryOperator place = grid == null ? LongUnaryOperator.identity() : grid::step;
        long merged = 0;
        String example = "";
        for (RawSeries one : series) {
            long[] places = Arrays.stream(one.epochMillis()).map(place).sorted().toArray();
            long repeats = IntStream.range(1, places.length)
                    .filter(i -> places[i] == places[i - 1])
                    .count();
            example = merged == 0 ? one.name() : example;
            merged += repeats;
        }
        if (merged > 0) {
            LOG.warn(
                    "{}: values that share {} with another of their series, as in '{}', are merged with it: {}. That takes their mean, unless --aggregation or a job says otherwise",
                    file,
                    grid == null ? "their time" : "a step of " + grid.interval(),
                    Quoting.oneLine(example),
                    merged);
        }
    }

    private boolean skipsWeekends(Grid days) {
        List<LocalDate> dates = Arrays.stream(rowTimes())
                .map(days::step)
                .distinct()
                .mapToObj(days::date)
                .toList();
        return dates.size() >= LEAST_BUSINESS_DAYS
                && dates.stream().allMatch(date -> date.getDayOfWeek().compareTo(DayOfWeek.SATURDAY) < 0);
    }
}
