package io.totostreams.streams.internal.export;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alerts.HeldForecast;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.jobs.JobSelection;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.rules.SeriesForecast;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.prometheus.ExportedSeries;
import io.totostreams.streams.internal.remotewrite.TimeSeries;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns forecasts and closed steps into samples for remote write. No sample is ahead of the wall clock: Prometheus
 * would take it, and then refuse its own scrapes as too old. For one thread.
 */
final class DueSamples {
    /** A forecast is also sent at these shares of its horizon. */
    private static final int[] PARTS_OF_HORIZON = {4, 2, 1};

    private static final Duration LONGEST_UNDER_ITS_START = Duration.ofMinutes(15);

    /** The steps of a forecast that will have begun before the next forecast comes. */
    private record Expected(long[] times, List<Band> bands) {}

    private final Function<String, @Nullable Job> jobs;
    private final Map<Subject, Expected> waiting = new HashMap<>();
    private final List<TimeSeries> due = new ArrayList<>();

    DueSamples(Function<String, @Nullable Job> jobs) {
        this.jobs = jobs;
    }

    /** Prometheus takes no second value for a time, so corrections are left out. */
    void add(ClosedStep step) {
        if (!step.correction()) {
            long millis = sampleMillis(step);
            add(ExportedSeries.VALUE.of(step.subject()), millis, step.value());
            add(
                    ExportedSeries.NORMAL_LOW.of(step.subject()),
                    millis,
                    step.verdict().normalLow());
            add(
                    ExportedSeries.NORMAL_HIGH.of(step.subject()),
                    millis,
                    step.verdict().normalHigh());
            add(ExportedSeries.SCORE.of(step.subject()), millis, step.verdict().score());
        }
    }

    void add(Forecast forecast) {
        Job job = jobs.apply(forecast.subject().job());
        if (job == null) {
            return;
        }
        SeriesForecast placed = HeldForecast.of(forecast).placed(job);
        Expected before = waiting.remove(forecast.subject());
        long from = placed.millisAt(0);
        if (before != null) {
            release(forecast.subject(), before, from - 1);
        }
        // A revision takes over only the steps that have not been sent.
        long unsent = forecast.revision() == 0 ? from : before == null ? Long.MAX_VALUE : before.times()[0];
        int[] steps = IntStream.range(
                        0,
                        Math.min(
                                placed.horizon(),
                                job.forecasts().refreshAt(placed.grid().interval())))
                .filter(ahead -> placed.millisAt(ahead) >= unsent)
                .toArray();
        if (steps.length > 0) {
            waiting.put(
                    forecast.subject(),
                    new Expected(
                            IntStream.of(steps).mapToLong(placed::millisAt).toArray(),
                            IntStream.of(steps)
                                    .mapToObj(ahead -> Band.of(forecast.quantiles(), ahead))
                                    .toList()));
        }
        if (forecast.revision() == 0) {
            addLeads(
                    forecast,
                    from,
                    false,
                    IntStream.of(PARTS_OF_HORIZON).map(parts -> Math.max(1, placed.horizon() / parts)));
        }
    }

    /** An outlook is sent at its end, and at a day ahead. */
    void addOutlook(Forecast outlook, long writtenMillis) {
        int horizon = outlook.quantiles()[0].length;
        int day = (int) (Duration.ofDays(1).toMillis() / Math.max(1, outlook.intervalMs()));
        if (outlook.revision() == 0) {
            addLeads(
                    outlook,
                    Math.min(writtenMillis, outlook.origin().toEpochMilli()),
                    true,
                    IntStream.of(day, horizon).filter(steps -> steps > 0 && steps <= horizon));
        }
    }

    void forget(JobSelection selection) {
        waiting.keySet().removeIf(subject -> selection.covers(subject.job(), subject.series()));
    }

    /** Releases the expected range of the steps that have begun. */
    void advance(long nowMillis) {
        waiting.replaceAll((subject, expected) -> release(subject, expected, nowMillis));
        waiting.values().removeIf(expected -> expected.times().length == 0);
    }

    /** Oldest first, as Prometheus wants each series' samples. */
    List<TimeSeries> take() {
        List<TimeSeries> taken = due.stream()
                .sorted(Comparator.comparingLong(series -> series.epochMillis()[0]))
                .toList();
        due.clear();
        return taken;
    }

    /**
     * A step is sent once it is over. By then the start of a long one is too old for Prometheus, so it goes under its
     * last second.
     */
    private long sampleMillis(ClosedStep step) {
        long start = step.timestamp().toEpochMilli();
        Job job = jobs.apply(step.subject().job());
        if (step.intervalMs() <= LONGEST_UNDER_ITS_START.toMillis() || job == null) {
            return start;
        }
        Grid grid = Job.gridOf(job, start, step.intervalMs());
        return grid.startMillis(grid.step(start) + 1) - 1000;
    }

    /** Returns what is left. */
    private Expected release(Subject subject, Expected expected, long untilMillis) {
        long[] times = expected.times();
        int count = 0;
        for (; count < times.length && times[count] <= untilMillis; count++) {
            for (ExportedSeries series : ExportedSeries.BAND) {
                add(series.of(subject), times[count], series.in(expected.bands().get(count)));
            }
        }
        return count == 0
                ? expected
                : new Expected(
                        Arrays.copyOfRange(times, count, times.length),
                        expected.bands().subList(count, times.length));
    }

    /** A lead runs from the origin to the end of a step. */
    private void addLeads(Forecast forecast, long millis, boolean ofOutlook, IntStream steps) {
        steps.distinct().forEach(count -> {
            Duration ahead = Duration.ofMillis(count * forecast.intervalMs());
            String lead = ahead.equals(Duration.ofDays(ahead.toDays()))
                    ? ahead.toDays() + "d"
                    : Interval.ofMillis(ahead.toMillis()).toString();
            for (ExportedSeries series : ExportedSeries.BAND) {
                add(
                        series.ahead(forecast.subject(), lead, ofOutlook),
                        millis,
                        series.in(Band.of(forecast.quantiles(), count - 1)));
            }
        });
    }

    private void add(SeriesId series, long millis, @Nullable Double value) {
        if (value != null) {
            due.add(TimeSeries.of(series, millis, value));
        }
    }
}
