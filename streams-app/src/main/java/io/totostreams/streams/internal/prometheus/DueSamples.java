package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.alert.HeldForecast;
import io.totostreams.pipeline.internal.alert.SeriesForecast;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns the forecasts or the closed steps of one partition into samples for remote write. No sample is ahead of the
 * wall clock: Prometheus would take it, and then refuse its own scrapes as too old. For one thread.
 */
final class DueSamples {
    /** A forecast is also sent at these shares of its horizon. */
    private static final int[] PARTS_OF_HORIZON = {4, 2, 1};

    /** How far back a query of Prometheus looks for a sample, by default. */
    private static final Duration LOOK_BACK = Duration.ofMinutes(5);

    /**
     * A record's place in its partition.
     *
     * @param sentMillis an earlier run has sent its samples up to this time; {@link #UNSENT} if none has read it
     */
    record Place(long offset, long writtenMillis, long sentMillis) {
        static final long UNSENT = Long.MIN_VALUE;

        boolean isNew() {
            return sentMillis == UNSENT;
        }
    }

    /** A record that has samples still to come. */
    private record Waiting(Place place, SendTimes times, SendTimes.Action send) {
        /** A step from a backlog is history, which needs no repeats. */
        void release(long untilMillis) {
            times.advance(untilMillis, place.writtenMillis() - LOOK_BACK.toMillis(), send);
        }
    }

    private final Settings settings;
    private final Map<Subject, Waiting> waiting = new HashMap<>();
    private final List<TimeSeries> due = new ArrayList<>();

    DueSamples(Settings settings) {
        this.settings = settings;
    }

    /**
     * Prometheus takes no second value for a time, so corrections are left out. A step is known once it is over, when
     * the start of a long one is past the look-back. So that goes under its last second, and stands for a step more.
     */
    void add(ClosedStep step, Place place) {
        if (step.correction()) {
            return;
        }
        long start = step.timestamp().toEpochMilli();
        SendTimes times = new SendTimes(start, start + 1);
        if (step.intervalMs() > SendTimes.REPEAT.toMillis()) {
            Grid grid = Job.gridOf(settings.job(step.subject().job()), start, step.intervalMs());
            long next = grid.step(start) + 1;
            times = new SendTimes(grid.startMillis(next) - 1000, grid.startMillis(next + 1) - 1000);
        }
        Subject subject = step.subject();
        long firstMillis = times.nextMillis();
        Waiting added = new Waiting(place, times, (only, millis) -> {
            add(ExportedSeries.VALUE, subject, millis, step.value());
            add(ExportedSeries.NORMAL_LOW, subject, millis, step.verdict().normalLow());
            add(ExportedSeries.NORMAL_HIGH, subject, millis, step.verdict().normalHigh());
            add(ExportedSeries.SCORE, subject, millis, step.verdict().score());
        });
        replace(subject, added);
        added.release(firstMillis);
        if (times.isOver()) {
            waiting.remove(subject);
        }
    }

    /** Its expected range is sent for the steps that will have begun before the next forecast comes. */
    void add(Forecast forecast, Place place) {
        Subject subject = forecast.subject();
        Job job = settings.job(subject.job());
        if (job == null) {
            return;
        }
        SeriesForecast placed = HeldForecast.of(forecast).placed(job);
        int steps = Math.min(
                placed.horizon(), job.forecasts().refreshAt(placed.grid().interval()));
        List<Band> bands = IntStream.range(0, steps)
                .mapToObj(ahead -> Band.of(forecast.quantiles(), ahead))
                .toList();
        SendTimes times = new SendTimes(
                IntStream.rangeClosed(0, steps).mapToLong(placed::millisAt).toArray());
        SendTimes.Action send = (ahead, millis) ->
                ExportedSeries.BAND.forEach(series -> add(series, subject, millis, series.in(bands.get(ahead))));
        // With nothing waiting, all the steps of a new revision have been sent.
        boolean isLate = forecast.revision() > 0 && place.isNew() && !waiting.containsKey(subject);
        if (!isLate) {
            replace(subject, new Waiting(place, times, send));
        }
        if (forecast.revision() == 0 && place.isNew()) {
            addLeads(
                    forecast,
                    placed.millisAt(0),
                    false,
                    IntStream.of(PARTS_OF_HORIZON).map(parts -> Math.max(1, placed.horizon() / parts)));
        }
    }

    /** An outlook is sent at its end, and at a day ahead. */
    void addOutlook(Forecast outlook, Place place) {
        int horizon = outlook.quantiles()[0].length;
        int day = (int) (Duration.ofDays(1).toMillis() / outlook.intervalMs());
        if (outlook.revision() == 0) {
            addLeads(
                    outlook,
                    Math.min(place.writtenMillis(), outlook.origin().toEpochMilli()),
                    true,
                    IntStream.of(day, horizon).filter(steps -> steps > 0 && steps <= horizon));
        }
    }

    void forget(JobSelection selection) {
        waiting.keySet().removeIf(subject -> selection.covers(subject.job(), subject.series()));
    }

    /** Releases the samples whose time has come. */
    void advance(long nowMillis) {
        waiting.values().forEach(record -> record.release(nowMillis));
        waiting.values().removeIf(record -> record.times().isOver());
    }

    /** The offset of the first record that has samples still to come. */
    OptionalLong firstWaiting() {
        return waiting.values().stream()
                .mapToLong(record -> record.place().offset())
                .min();
    }

    /** Oldest first, as Prometheus wants each series' samples. */
    List<TimeSeries> take() {
        List<TimeSeries> taken = due.stream()
                .sorted(Comparator.comparingLong(series -> series.epochMillis()[0]))
                .toList();
        due.clear();
        return taken;
    }

    /** The series' earlier record runs until this one starts, and this one takes over only what has not been sent. */
    private void replace(Subject subject, Waiting record) {
        Waiting before = waiting.put(subject, record);
        long sent = record.place().sentMillis();
        if (before != null) {
            before.release(record.times().nextMillis() - 1);
            sent = Math.max(sent, before.times().lastMillis());
        }
        record.times().advance(sent, Long.MAX_VALUE, (step, millis) -> {});
    }

    /** A lead runs from the origin to the end of a step. */
    private void addLeads(Forecast forecast, long millis, boolean ofOutlook, IntStream steps) {
        if (!isWanted(ExportedSeries.aheadMetric(ofOutlook))) {
            return;
        }
        steps.distinct().forEach(count -> {
            Duration ahead = Duration.ofMillis(count * forecast.intervalMs());
            String lead = ahead.equals(Duration.ofDays(ahead.toDays()))
                    ? ahead.toDays() + "d"
                    : Interval.ofMillis(ahead.toMillis()).toString();
            for (ExportedSeries series : ExportedSeries.BAND) {
                due.add(TimeSeries.of(
                        series.ahead(forecast.subject(), lead, ofOutlook),
                        millis,
                        series.in(Band.of(forecast.quantiles(), count - 1))));
            }
        });
    }

    private void add(ExportedSeries series, Subject subject, long millis, @Nullable Double value) {
        if (value != null && isWanted(series.metric())) {
            due.add(TimeSeries.of(series.of(subject), millis, value));
        }
    }

    private boolean isWanted(String metric) {
        return settings.remoteWrite().series().contains(metric);
    }
}
