package io.totostreams.pipeline.internal.view;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.alert.AlertStore;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.SeriesAlertState;
import io.totostreams.pipeline.internal.alert.SeriesForecast;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one HTTP request can see of the partitions that this instance has. */
public record SeriesViews(Settings settings, Calendar calendar, List<AlertStore> partitions, long nowMillis) {
    public SeriesSearch.Found search(SeriesSearch search) {
        return search.merge(
                partitions.stream().map(partition -> search(partition, search)).toList());
    }

    public SeriesOverview overview() {
        return SeriesOverview.merge(
                partitions.parallelStream().map(this::overview).toList());
    }

    public List<AlertRecord> openAlerts() {
        return partitions.stream().flatMap(SeriesViews::openAlerts).toList();
    }

    public Optional<SeriesDetail> detail(JobSeries id) {
        return partitions.stream()
                .flatMap(partition -> Stream.ofNullable(partition.state(id))
                        .map(state -> SeriesDetail.of(
                                partition, summary(id, state), state, settings.job(id.job()), calendar)))
                .findAny();
    }

    /** Without the series of removed jobs. A timeline is read from the store only if it is asked for. */
    public void forEachTimeline(BiConsumer<Subject, Supplier<Timeline>> action) {
        for (AlertStore partition : partitions) {
            partition.series().stream()
                    .filter(id -> settings.job(id.job()) != null)
                    .forEach(id -> action.accept(id.subject(), () -> timeline(partition, id)));
        }
    }

    /** For each series whose exported forecast covers the present. */
    public void forEachBand(BiConsumer<Subject, Band> action) {
        for (AlertStore partition : partitions) {
            forEachState(
                    partition,
                    (id, state) -> Timeline.bandOf(exportedForecast(partition, id, state), nowMillis)
                            .ifPresent(band -> action.accept(id.subject(), band)));
        }
    }

    private SeriesOverview overview(AlertStore partition) {
        SeriesOverview.Tally tally = new SeriesOverview.Tally();
        forEachState(partition, (id, state) -> {
            SeriesStatus status = SeriesStatus.of(id, state, settings, nowMillis);
            boolean underWay = state.total != null && state.total.end().toEpochMilli() > nowMillis;
            tally.addSeries(SeriesSummary.of(id, state, status), status, underWay ? state.total : null);
            Optional.ofNullable(state.open.get(AlertKind.BREACH)).ifPresent(open -> tally.addBreach(open.alert()));
        });
        return tally.result();
    }

    private static Stream<AlertRecord> openAlerts(AlertStore partition) {
        return partition.alertingSeries().stream()
                .flatMap(id -> Stream.ofNullable(partition.state(id)))
                .flatMap(state -> state.open.values().stream())
                .map(SeriesAlertState.Open::alert);
    }

    /** It is empty if the series has gone since it was listed. */
    private Timeline timeline(AlertStore partition, JobSeries id) {
        SeriesAlertState state = Objects.requireNonNullElseGet(partition.state(id), SeriesAlertState::new);
        return new Timeline(
                partition.chart(id, state).steps(), state.intervalMillis, exportedForecast(partition, id, state));
    }

    /** Null for a series that is silent or retired, whose last forecast would make it look alive. */
    private @Nullable SeriesForecast exportedForecast(AlertStore partition, JobSeries id, SeriesAlertState state) {
        Job job = settings.job(id.job());
        return job == null || SeriesStatus.isSilent(state, settings, nowMillis)
                ? null
                : partition
                        .latestForecast(id, state)
                        .map(held -> held.placed(job))
                        .orElse(null);
    }

    private SeriesSearch.Found search(AlertStore partition, SeriesSearch search) {
        Shortlist<SeriesSummary> first = new Shortlist<>(search.order().comparator(), search.limit());
        Predicate<JobSeries> words = search.words();
        long matching = 0;
        for (JobSeries id : partition.series()) {
            SeriesAlertState state = words.test(id) ? partition.state(id) : null;
            SeriesSummary summary = state == null ? null : summary(id, state);
            if (summary != null
                    && (search.status() == null || search.status().label().equals(summary.status()))) {
                matching++;
                first.offer(summary);
            }
        }
        return new SeriesSearch.Found(partition.series().size(), matching, first.toList());
    }

    private SeriesSummary summary(JobSeries id, SeriesAlertState state) {
        return SeriesSummary.of(id, state, SeriesStatus.of(id, state, settings, nowMillis));
    }

    private static void forEachState(AlertStore partition, BiConsumer<JobSeries, SeriesAlertState> action) {
        partition
                .series()
                .forEach(id -> Optional.ofNullable(partition.state(id)).ifPresent(state -> action.accept(id, state)));
    }
}
