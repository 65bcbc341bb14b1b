package io.totostreams.pipeline.internal.view;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.pipeline.internal.alert.Accuracy;
import io.totostreams.pipeline.internal.alert.AlertStore;
import io.totostreams.pipeline.internal.alert.ChartedStep;
import io.totostreams.pipeline.internal.alert.HeldForecast;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.SeriesAlertState;
import io.totostreams.pipeline.internal.alert.SeriesForecast;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Total;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that the page shows of one series, but for its weeks of history. Times are epoch milliseconds.
 *
 * @param alerts its last few, the oldest first
 * @param scope that of its incidents, or empty
 * @param expression that of a derived series
 */
public record SeriesDetail(
        SeriesSummary summary,
        String metric,
        Map<String, String> tags,
        long intervalMs,
        @Nullable Accuracy accuracy,
        List<ChartedStep> history,
        @Nullable Fan forecast,
        List<Span> events,
        List<Double> thresholds,
        List<AlertRecord> alerts,
        String scope,
        @Nullable String expression,
        @Nullable Total total) {
    private static final int MOST_EVENTS = 500;

    /** Events are listed this far beyond the chart at each end, for the seasonal history and the outlook. */
    private static final Duration EVENTS_BEYOND = Duration.ofDays(35);

    /** The latest forecast. */
    public record Fan(String model, int revision, long[] times, double[][] quantiles) {
        static Fan of(HeldForecast held, @Nullable Job job) {
            SeriesForecast placed = held.placed(job);
            return new Fan(
                    held.model(),
                    held.revision(),
                    IntStream.range(0, placed.horizon())
                            .mapToLong(placed::millisAt)
                            .toArray(),
                    held.quantiles());
        }
    }

    /** A calendar event. */
    public record Span(String name, long start, long end, double value, boolean mutes) {}

    /** {@code job} is null once it has left the settings. */
    static SeriesDetail of(
            AlertStore store, SeriesSummary summary, SeriesAlertState state, @Nullable Job job, Calendar calendar) {
        JobSeries id = new JobSeries(summary.job(), summary.series());
        Subject subject = id.subject();

        List<ChartedStep> history = store.chart(id, state).steps();
        AlertRules.Breach breach = (job == null ? AlertRules.NONE : job.alerts()).breach();
        return new SeriesDetail(
                summary,
                subject.metric(),
                subject.tags(),
                state.intervalMillis,
                state.accuracy.steps() == 0 ? null : state.accuracy,
                history,
                store.latestForecast(id, state).map(held -> Fan.of(held, job)).orElse(null),
                job == null || history.isEmpty()
                        ? List.of()
                        : events(calendar, job, subject, history.get(0).time(), state),
                Stream.concat(Stream.ofNullable(breach.above()), Stream.ofNullable(breach.below()))
                        .toList(),
                store.recentAlerts(id),
                state.scope,
                job == null
                        ? null
                        : job.selection()
                                .derivation(subject.metric())
                                .map(Derivation::text)
                                .orElse(null),
                state.total);
    }

    /** Of too many, those nearest to the last step. */
    private static List<Span> events(
            Calendar calendar, Job job, Subject subject, long chartMillis, SeriesAlertState state) {
        List<String> mutes = job.alerts().muteDuring();
        long horizonEnd = state.lastStepMillis + (job.forecasts().horizon() + 1) * state.intervalMillis;
        return calendar
                .events(
                        job.calendarNames(),
                        subject.tags(),
                        chartMillis - EVENTS_BEYOND.toMillis(),
                        horizonEnd + EVENTS_BEYOND.toMillis())
                .stream()
                .sorted(Comparator.comparingLong(event -> Math.abs(event.startMillis() - state.lastStepMillis)))
                .limit(MOST_EVENTS)
                .sorted(Comparator.comparingLong(CalendarEntry::startMillis).reversed())
                .map(event -> new Span(
                        event.name(),
                        event.startMillis(),
                        event.lastMillis(),
                        event.value(),
                        mutes.contains(event.name())))
                .toList();
    }
}
