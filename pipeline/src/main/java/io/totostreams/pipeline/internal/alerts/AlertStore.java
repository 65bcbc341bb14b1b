package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One partition of the alerts stage's store, which its task writes and HTTP requests read. {@link AlertKeySpace} has
 * its keys.
 */
record AlertStore(ByteStore store) {
    private static final int KEPT_ALERTS = 20;

    /** A kind is stored in keys as its place here, so this list may only grow. */
    private static final List<String> KINDS = List.of("anomaly", "breach", "no_data", "budget");

    @Nullable
    SeriesAlertState state(JobSeries id) {
        byte[] bytes = store.get(AlertKeySpace.STATE.key(id));
        return bytes == null ? null : SeriesAlertStateMapper.fromBytes(bytes);
    }

    void putState(JobSeries id, SeriesAlertState state) {
        store.put(AlertKeySpace.STATE.key(id), SeriesAlertStateMapper.toBytes(state));
    }

    /** In the order of their names. A state is decoded only if it is asked for. */
    void forEachSeries(BiConsumer<JobSeries, Supplier<SeriesAlertState>> action) {
        AlertKeySpace.STATE.scan(
                store, (id, bytes) -> action.accept(id, () -> SeriesAlertStateMapper.fromBytes(bytes)));
    }

    /** Null if it is gone, which a request can see while the task moves on. */
    @Nullable
    HeldForecast forecast(JobSeries id, long sequence) {
        byte[] bytes = store.get(AlertKeySpace.FORECAST.key(id, sequence));
        return bytes == null ? null : HeldForecastMapper.fromBytes(bytes);
    }

    @Nullable
    HeldForecast latestForecast(JobSeries id, SeriesAlertState state) {
        return state.forecasts.isEmpty() ? null : forecast(id, state.forecasts.end - 1);
    }

    void addForecast(JobSeries id, SeriesAlertState state, HeldForecast forecast) {
        store.put(AlertKeySpace.FORECAST.key(id, state.forecasts.end++), HeldForecastMapper.toBytes(forecast));
    }

    void dropFirstForecast(JobSeries id, SeriesAlertState state) {
        store.put(AlertKeySpace.FORECAST.key(id, state.forecasts.first++), null);
    }

    ClosedStep firstWaiting(JobSeries id, SeriesAlertState state) {
        return RecordListMapper.STEPS
                .fromBytes(store.get(AlertKeySpace.WAITING.key(id, state.waiting.first)))
                .get(0);
    }

    void addWaiting(JobSeries id, SeriesAlertState state, ClosedStep step) {
        store.put(AlertKeySpace.WAITING.key(id, state.waiting.end++), RecordListMapper.STEPS.toBytes(List.of(step)));
    }

    void dropFirstWaiting(JobSeries id, SeriesAlertState state) {
        store.put(AlertKeySpace.WAITING.key(id, state.waiting.first++), null);
    }

    SeriesChart chart(JobSeries id, SeriesAlertState state) {
        return new SeriesChart(store, id, state);
    }

    /** The oldest first. */
    List<AlertRecord> recentAlerts(JobSeries id) {
        return RecordListMapper.ALERTS.fromBytes(store.get(AlertKeySpace.RECENT_ALERTS.key(id)));
    }

    Optional<AlertRecord> openAlert(JobSeries id, String kind) {
        return RecordListMapper.ALERTS.fromBytes(store.get(openKey(id, kind))).stream()
                .findAny();
    }

    List<AlertRecord> openAlerts(JobSeries id) {
        return KINDS.stream().flatMap(kind -> openAlert(id, kind).stream()).toList();
    }

    void forEachOpenAlert(Consumer<AlertRecord> action) {
        AlertKeySpace.OPEN_ALERT.scan(
                store, (id, bytes) -> RecordListMapper.ALERTS.fromBytes(bytes).forEach(action));
    }

    void forEachOpenAlert(Alert.Kind kind, Consumer<AlertRecord> action) {
        AlertKeySpace.OPEN_ALERT.scan(
                store,
                KINDS.indexOf(kind.label()),
                (id, bytes) -> RecordListMapper.ALERTS.fromBytes(bytes).forEach(action));
    }

    long countOpenAlerts() {
        AtomicLong count = new AtomicLong();
        AlertKeySpace.OPEN_ALERT.scan(store, (id, bytes) -> count.incrementAndGet());
        return count.get();
    }

    /**
     * Among the recent alerts, a later record of one replaces the earlier, but keeps the words and figures that it
     * fired with.
     */
    void putAlert(JobSeries id, SeriesAlertState state, AlertRecord alert) {
        store.put(openKey(id, alert.kind()), alert.firing() ? RecordListMapper.ALERTS.toBytes(List.of(alert)) : null);
        List<AlertRecord> open = openAlerts(id);
        state.openAlerts = open.size();
        state.openReplayedAlerts =
                (int) open.stream().filter(AlertRecord::replayed).count();

        List<AlertRecord> recent = new ArrayList<>(recentAlerts(id));
        Predicate<AlertRecord> same = old -> old.firing() && old.kind().equals(alert.kind());
        if (recent.stream().noneMatch(same)) {
            recent.add(alert);
        }
        recent.replaceAll(old -> same.test(old) ? old.updatedBy(alert) : old);
        putRecentAlerts(id, recent);
    }

    /** Of two replicas' records of one alert, one is kept. */
    void addEarlierAlerts(JobSeries id, List<AlertRecord> earlier) {
        Set<AlertRecord> all =
                new TreeSet<>(Comparator.comparing(AlertRecord::startedAt).thenComparing(AlertRecord::kind));
        all.addAll(recentAlerts(id));
        all.addAll(earlier);
        putRecentAlerts(id, List.copyOf(all));
    }

    private void putRecentAlerts(JobSeries id, List<AlertRecord> recent) {
        store.put(
                AlertKeySpace.RECENT_ALERTS.key(id),
                RecordListMapper.ALERTS.toBytes(
                        recent.subList(Math.max(0, recent.size() - KEPT_ALERTS), recent.size())));
    }

    /** Its alerts must have been resolved. */
    void delete(JobSeries id, SeriesAlertState state) {
        while (!state.forecasts.isEmpty()) {
            dropFirstForecast(id, state);
        }
        while (!state.waiting.isEmpty()) {
            dropFirstWaiting(id, state);
        }
        chart(id, state).delete();
        store.put(AlertKeySpace.RECENT_ALERTS.key(id), null);
        store.put(AlertKeySpace.STATE.key(id), null);
    }

    private static byte[] openKey(JobSeries id, String kind) {
        return AlertKeySpace.OPEN_ALERT.key(id, KINDS.indexOf(kind));
    }
}
