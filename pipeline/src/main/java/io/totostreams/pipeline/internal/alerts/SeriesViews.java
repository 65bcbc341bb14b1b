package io.totostreams.pipeline.internal.alerts;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.rules.AlertRules;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.rules.SeriesForecast;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What HTTP requests can see of the partitions that this instance has. Times are epoch milliseconds. */
public final class SeriesViews {
    /** A line in a list. {@code steps} is how many more a series needs to leave the first two statuses. */
    public record Summary(
            String job,
            String series,
            String status,
            long steps,
            @Nullable Double value,
            long time) {}

    /** The first series that match, how many do, and how many there are. */
    public record Found(long total, long matching, List<Summary> series) {}

    /** The latest forecast. */
    public record Fan(String model, int revision, long[] times, double[][] quantiles) {}

    /** A calendar event. */
    public record Span(String name, long start, long end, double value, boolean mutes) {}

    /** All that the page shows of one series. */
    public record Detail(
            Summary summary,
            String metric,
            Map<String, String> tags,
            long intervalMs,
            @Nullable Accuracy accuracy,
            List<ChartedStep> history,
            @Nullable Fan forecast,
            List<Span> events,
            List<Double> thresholds,
            List<AlertRecord> incidents) {}

    private static final int MOST_EVENTS = 500;

    private final Settings settings;
    private final Calendar calendar;
    private final List<AlertStore> partitions;

    public SeriesViews(Settings settings, Calendar calendar, List<ByteStore> stores) {
        this.settings = settings;
        this.calendar = calendar;
        this.partitions = stores.stream().map(AlertStore::new).toList();
    }

    /** Each word of the query must be in the series' name or its job's, in any case. */
    public Found search(String query, int limit) {
        List<Pattern> words = Arrays.stream(query.strip().split("\\s+", -1))
                .filter(word -> !word.isEmpty())
                .map(word -> Pattern.compile(word, Pattern.LITERAL | Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE))
                .toList();
        return merge(
                partitions.stream()
                        .map(partition -> search(partition, words, limit))
                        .toList(),
                limit);
    }

    public static Found merge(List<Found> parts, int limit) {
        return new Found(
                parts.stream().mapToLong(Found::total).sum(),
                parts.stream().mapToLong(Found::matching).sum(),
                parts.stream()
                        .flatMap(part -> part.series().stream())
                        .sorted(Comparator.comparing(one -> new JobSeries(one.job(), one.series()).text()))
                        .limit(limit)
                        .toList());
    }

    public List<AlertRecord> openAlerts() {
        List<AlertRecord> open = new ArrayList<>();
        partitions.forEach(partition -> partition.forEachOpenAlert(open::add));
        return open;
    }

    public Optional<Detail> detail(JobSeries id) {
        return partitions.stream()
                .flatMap(partition -> Stream.ofNullable(partition.state(id)).map(state -> detail(partition, id, state)))
                .findAny();
    }

    /** A timeline is read from the store only if it is asked for. */
    public void forEachTimeline(BiConsumer<Subject, Supplier<Timeline>> action) {
        for (AlertStore partition : partitions) {
            partition.forEachSeries((id, stored) -> action.accept(id.subject(), () -> {
                SeriesAlertState state = stored.get();
                HeldForecast held = partition.latestForecast(id, state);
                return new Timeline(
                        partition.chart(id, state).steps(),
                        state.intervalMillis,
                        held == null ? null : held.placed(settings.job(id.job())));
            }));
        }
    }

    /** For each series whose latest forecast covers this time. */
    public void forEachBand(long nowMillis, BiConsumer<Subject, Band> action) {
        for (AlertStore partition : partitions) {
            partition.forEachSeries((id, state) -> {
                HeldForecast held = partition.latestForecast(id, state.get());
                if (held != null) {
                    SeriesForecast placed = held.placed(settings.job(id.job()));
                    long ahead = placed.grid().step(nowMillis) - placed.origin();
                    if (ahead >= 0 && ahead < placed.horizon()) {
                        action.accept(id.subject(), Band.of(held.quantiles(), (int) ahead));
                    }
                }
            });
        }
    }

    private static Found search(AlertStore partition, List<Pattern> words, int limit) {
        List<Summary> first = new ArrayList<>();
        AtomicLong total = new AtomicLong();
        AtomicLong matching = new AtomicLong();
        partition.forEachSeries((id, state) -> {
            total.incrementAndGet();
            if (words.stream().allMatch(word -> word.matcher(id.text()).find())
                    && matching.incrementAndGet() <= limit) {
                first.add(summary(id, state.get()));
            }
        });
        return new Found(total.get(), matching.get(), first);
    }

    private static Summary summary(JobSeries id, SeriesAlertState state) {
        long toLearn = state.learning ? Math.max(1, AlertRules.Anomaly.LEARNING_STEPS - state.chartedSteps) : 0;
        boolean young = state.forecasts.isEmpty();
        String status = state.openAlerts > 0 ? "alerting" : young ? "warming_up" : toLearn > 0 ? "learning" : "ok";
        Double value = state.intervalMillis == 0 ? null : state.lastValue;
        return new Summary(
                id.job(), id.series(), status, young ? state.warmUpSteps : toLearn, value, state.lastStepMillis);
    }

    private Detail detail(AlertStore partition, JobSeries id, SeriesAlertState state) {
        Job job = settings.job(id.job());
        Subject subject = id.subject();
        HeldForecast held = partition.latestForecast(id, state);
        Fan fan = held == null ? null : fan(held, held.placed(job));
        List<ChartedStep> history = partition.chart(id, state).steps();
        long to = (fan == null ? state.lastStepMillis : fan.times()[fan.times().length - 1]) + state.intervalMillis;
        AlertRules.Breach breach = (job == null ? AlertRules.NONE : job.alerts()).breach();
        return new Detail(
                summary(id, state),
                subject.metric(),
                subject.tags(),
                state.intervalMillis,
                state.accuracy.steps() == 0 ? null : state.accuracy,
                history,
                fan,
                job == null || history.isEmpty()
                        ? List.of()
                        : events(job, subject, Math.min(to, history.get(0).time()), to),
                Stream.concat(Stream.ofNullable(breach.above()), Stream.ofNullable(breach.below()))
                        .toList(),
                partition.recentAlerts(id));
    }

    private static Fan fan(HeldForecast held, SeriesForecast placed) {
        long[] times =
                IntStream.range(0, placed.horizon()).mapToLong(placed::millisAt).toArray();
        return new Fan(held.model(), held.revision(), times, held.quantiles());
    }

    private List<Span> events(Job job, Subject subject, long from, long to) {
        List<String> mutes = job.alerts().muteDuring();
        List<String> names = Stream.concat(job.forecasts().calendarNames().stream(), mutes.stream())
                .distinct()
                .toList();
        return calendar.events(names, subject.tags(), from, to).stream()
                .sorted(Comparator.comparingLong(CalendarEntry::startMillis).reversed())
                .limit(MOST_EVENTS)
                .map(event -> new Span(
                        event.name(),
                        event.startMillis(),
                        event.lastMillis(),
                        event.value(),
                        mutes.contains(event.name())))
                .toList();
    }
}
