package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.Journal;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What one partition stores of its series' alerts and charts, under the keys of {@link AlertKeySpace}. Its task writes
 * it. Any thread may read it, since each state is on the heap as bytes that never change.
 */
public final class AlertStore {
    private static final StoredFormat RECENT_ALERTS = new StoredFormat("list of alerts", 1);
    private static final int KEPT_ALERTS = 20;

    private final ByteStore store;
    private final Journal journal;
    private final Map<JobSeries, byte[]> states = new ConcurrentHashMap<>();

    /** Those whose state has an open alert, which spares a search of them all. */
    private final Set<JobSeries> alerting = ConcurrentHashMap.newKeySet();

    /** States change with every step, and so are written through the journal. */
    public AlertStore(ByteStore store, Journal journal) {
        this.store = store;
        this.journal = journal;
        AlertKeySpace.STATE.scan(
                store, journal, (id, bytes) -> hold(id, bytes, SeriesAlertStateMapper.fromBytes(bytes)));
    }

    public Set<JobSeries> series() {
        return Collections.unmodifiableSet(states.keySet());
    }

    public Set<JobSeries> alertingSeries() {
        return Collections.unmodifiableSet(alerting);
    }

    /** A copy, which the caller may change. */
    public @Nullable SeriesAlertState state(JobSeries id) {
        byte[] bytes = states.get(id);
        return bytes == null ? null : SeriesAlertStateMapper.fromBytes(bytes);
    }

    public SeriesChart chart(JobSeries id, SeriesAlertState state) {
        return new SeriesChart(store, id, state);
    }

    /** It may be gone for a request, while the task moves on. */
    public Optional<HeldForecast> latestForecast(JobSeries id, SeriesAlertState state) {
        return state.hasForecast() ? forecast(id, state.endForecast - 1) : Optional.empty();
    }

    /** The oldest first. */
    public List<AlertRecord> recentAlerts(JobSeries id) {
        return alertsOf(store.get(AlertKeySpace.RECENT_ALERTS.key(id, 0)));
    }

    public static List<AlertRecord> alertsOf(byte @Nullable [] bytes) {
        if (bytes == null) {
            return List.of();
        }
        ByteReader in = RECENT_ALERTS.reader(bytes);
        return in.getRest(() -> OutputParser.alert(in.getBytes()));
    }

    void putState(JobSeries id, SeriesAlertState state) {
        byte[] bytes = SeriesAlertStateMapper.toBytes(state);
        if (!Arrays.equals(bytes, states.get(id))) {
            journal.put(AlertKeySpace.STATE.key(id, 0), bytes);
            hold(id, bytes, state);
        }
    }

    void addForecast(JobSeries id, SeriesAlertState state, HeldForecast forecast) {
        store.put(AlertKeySpace.FORECAST.key(id, state.endForecast++), HeldForecastMapper.toBytes(forecast));
    }

    /** Drops the forecasts before the named one, but for the latest. Gives the first that is left. */
    @Nullable
    HeldForecast seekForecast(JobSeries id, SeriesAlertState state, ClosedStep.Judge judge) {
        while (true) {
            HeldForecast first = forecast(id, state.firstForecast).orElse(null);
            if (state.firstForecast + 1 >= state.endForecast || (first != null && first.compareTo(judge) >= 0)) {
                return first;
            }
            dropFirstForecast(id, state);
        }
    }

    /**
     * Among the recent alerts, a later record of one replaces the earlier, but keeps the words and figures that it
     * fired with.
     */
    void noteAlert(JobSeries id, AlertRecord alert) {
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

    /** Its alerts must have been resolved. */
    void delete(JobSeries id, SeriesAlertState state) {
        while (state.hasForecast()) {
            dropFirstForecast(id, state);
        }
        chart(id, state).delete();
        store.put(AlertKeySpace.RECENT_ALERTS.key(id, 0), null);
        journal.delete(AlertKeySpace.STATE.key(id, 0));
        states.remove(id);
        alerting.remove(id);
    }

    private void hold(JobSeries id, byte[] bytes, SeriesAlertState state) {
        if (states.replace(id, bytes) == null) {
            states.put(id.interned(), bytes);
        }
        if (state.open.isEmpty()) {
            alerting.remove(id);
        } else {
            alerting.add(id);
        }
    }

    private Optional<HeldForecast> forecast(JobSeries id, long sequence) {
        return Optional.ofNullable(store.get(AlertKeySpace.FORECAST.key(id, sequence)))
                .map(HeldForecastMapper::fromBytes);
    }

    private void dropFirstForecast(JobSeries id, SeriesAlertState state) {
        store.put(AlertKeySpace.FORECAST.key(id, state.firstForecast++), null);
    }

    private void putRecentAlerts(JobSeries id, List<AlertRecord> recent) {
        ByteWriter out = RECENT_ALERTS.writer();
        recent.subList(Math.max(0, recent.size() - KEPT_ALERTS), recent.size())
                .forEach(alert -> out.putBytes(JsonRecords.write(alert)));
        store.put(AlertKeySpace.RECENT_ALERTS.key(id, 0), out.toBytes());
    }
}
