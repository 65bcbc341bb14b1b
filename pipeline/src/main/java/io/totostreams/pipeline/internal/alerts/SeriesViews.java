package io.totostreams.pipeline.internal.alerts;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.rules.SeriesForecast;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one HTTP request can see of the partitions that this instance has. */
public final class SeriesViews {
    private final Settings settings;
    private final Calendar calendar;
    private final List<AlertStore> partitions;
    private final long nowMillis;

    public SeriesViews(Settings settings, Calendar calendar, List<ByteStore> stores, long nowMillis) {
        this.settings = settings;
        this.calendar = calendar;
        this.partitions = stores.stream().map(AlertStore::new).toList();
        this.nowMillis = nowMillis;
    }

    public SeriesSearch.Found search(SeriesSearch search) {
        return search.merge(
                partitions.stream().map(partition -> search(partition, search)).toList());
    }

    public SeriesOverview overview() {
        return SeriesOverview.merge(
                partitions.parallelStream().map(this::overview).toList());
    }

    private SeriesOverview overview(AlertStore partition) {
        SeriesOverview.Tally tally = new SeriesOverview.Tally();
        partition.forEachSeries((id, stored) -> {
            SeriesAlertState state = stored.get();
            SeriesStatus status = SeriesStatus.of(id, state, settings, nowMillis);
            boolean underWay = state.total != null && state.total.end().toEpochMilli() > nowMillis;
            tally.addSeries(SeriesSummary.of(id, state, status), status, underWay ? state.total : null);
        });
        partition.forEachOpenAlert(Alert.Kind.BREACH, tally::addBreach);
        return tally.result();
    }

    public List<AlertRecord> openAlerts() {
        List<AlertRecord> open = new ArrayList<>();
        partitions.forEach(partition -> partition.forEachOpenAlert(open::add));
        return open;
    }

    public long countOpenAlerts() {
        return partitions.stream().mapToLong(AlertStore::countOpenAlerts).sum();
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
            partition.forEachSeries((id, stored) -> {
                if (settings.job(id.job()) != null) {
                    action.accept(id.subject(), () -> {
                        SeriesAlertState state = stored.get();
                        return new Timeline(
                                partition.chart(id, state).steps(),
                                state.intervalMillis,
                                exportedForecast(partition, id, state));
                    });
                }
            });
        }
    }

    /** For each series whose exported forecast covers the present. */
    public void forEachBand(BiConsumer<Subject, Band> action) {
        for (AlertStore partition : partitions) {
            partition.forEachSeries(
                    (id, state) -> Timeline.bandOf(exportedForecast(partition, id, state.get()), nowMillis)
                            .ifPresent(band -> action.accept(id.subject(), band)));
        }
    }

    /** Null for a series that is silent or retired, whose last forecast would make it look alive. */
    private @Nullable SeriesForecast exportedForecast(AlertStore partition, JobSeries id, SeriesAlertState state) {
        Job job = settings.job(id.job());
        HeldForecast held = job == null || SeriesStatus.isSilent(state, settings, nowMillis)
                ? null
                : partition.latestForecast(id, state);
        return held == null ? null : held.placed(job);
    }

    private SeriesSearch.Found search(AlertStore partition, SeriesSearch search) {
        Predicate<JobSeries> words = search.words();
        Shortlist<SeriesSummary> first = new Shortlist<>(search.order().comparator(), search.limit());
        // The store is in the order of names, so such a list needs only its first states decoded.
        boolean byNameAlone = search.order() == SeriesSearch.Order.NAME && search.status() == null;
        AtomicLong total = new AtomicLong();
        AtomicLong matching = new AtomicLong();
        partition.forEachSeries((id, state) -> {
            total.incrementAndGet();
            if (!words.test(id)) {
                return;
            }
            if (byNameAlone && matching.get() >= search.limit()) {
                matching.incrementAndGet();
                return;
            }
            SeriesSummary summary = summary(id, state.get());
            if (search.status() == null || search.status().label().equals(summary.status())) {
                matching.incrementAndGet();
                first.offer(summary);
            }
        });
        return new SeriesSearch.Found(total.get(), matching.get(), first.toList());
    }

    private SeriesSummary summary(JobSeries id, SeriesAlertState state) {
        return SeriesSummary.of(id, state, SeriesStatus.of(id, state, settings, nowMillis));
    }
}
