package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.LongUnaryOperator;
import java.util.stream.Stream;

/** The stretches of one series' time that must teach nothing, from the calendar events that its job names. */
public record Exclusions(List<CalendarEntry> events) {
    public static final Exclusions NONE = new Exclusions(List.of());

    /** Those that start before {@code untilMillis}, as the calendar has them now. */
    public static Exclusions of(
            Calendar calendar, List<String> names, String series, long fromMillis, long untilMillis) {
        return names.isEmpty()
                ? NONE
                : new Exclusions(calendar.events(names, SeriesId.parse(series).tags(), fromMillis, untilMillis));
    }

    /** With one more stretch. */
    public Exclusions and(long fromMillis, long toMillis) {
        return new Exclusions(Stream.concat(
                        events.stream(), Stream.of(new CalendarEntry("", Map.of(), fromMillis, toMillis, 1, null)))
                .toList());
    }

    public boolean touches(long fromMillis, long toMillis) {
        return !events.isEmpty()
                && events.stream()
                        .anyMatch(event -> event.startMillis() < toMillis
                                && Math.max(event.startMillis(), event.lastMillis() - 1) >= fromMillis);
    }

    /** Visits each range of a grid's steps that an event touches, cut to the range {@code from} to {@code to}. */
    void forEachRange(LongUnaryOperator stepAt, long from, long to, BiConsumer<Integer, Integer> indexes) {
        for (CalendarEntry event : events) {
            long start = Math.max(from, stepAt.applyAsLong(event.startMillis()));
            long end = Math.min(to, stepAt.applyAsLong(Math.max(event.startMillis(), event.lastMillis() - 1)) + 1);
            if (start < end) {
                indexes.accept((int) (start - from), (int) (end - from));
            }
        }
    }

    /** Empties the excluded steps among values that start at the step {@code from}. */
    public double[] mask(double[] values, Grid grid, long from) {
        forEachRange(
                grid::step, from, from + values.length, (start, end) -> Arrays.fill(values, start, end, Double.NaN));
        return values;
    }
}
