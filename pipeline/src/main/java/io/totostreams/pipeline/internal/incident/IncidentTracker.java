package io.totostreams.pipeline.internal.incident;

import io.totostreams.pipeline.internal.incident.IncidentStore.ScopeState;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Ties one scope's alerts into incidents, and gives each alert its severity. It lives for the signals of one event
 * time.
 */
final class IncidentTracker {
    /** An alert joins an incident that gained one no longer ago than this. */
    private static final Duration JOINING = Duration.ofMinutes(30);

    /** Trouble spreads while it lasts, so one that has paged and is still open waits this long. */
    private static final Duration JOINING_A_PAGE = Duration.ofHours(2);

    /** In a scope that is never quiet, an incident takes no new alerts after this long. */
    private static final Duration LONGEST_GROWTH = Duration.ofHours(12);

    private final IncidentStore store;
    private final String scope;
    private final IncidentOutput output;

    // What it has touched, to be stored and published once at the end.
    private final Map<String, Incident> incidents = new TreeMap<>();
    private final Set<String> changed = new HashSet<>();
    private final Map<AlertKey, AlertRecord> unpublished = new LinkedHashMap<>();

    private long series;
    private @Nullable String latest;

    IncidentTracker(IncidentStore store, String scope, IncidentOutput output) {
        ScopeState state = store.scope(scope);
        this.store = store;
        this.scope = scope;
        this.output = output;
        this.series = state.series();
        this.latest = state.latest();
    }

    void take(Signal.Scoped signal) {
        if (signal instanceof Signal.Membership membership) {
            series += membership.joins() ? 1 : -1;
        } else if (signal instanceof Signal.Change change) {
            AlertRecord known = store.openAlert(AlertKey.of(change.alert()));
            if (change.alert().firing()) {
                fire(change, known == null || known.incident() == null ? null : known);
            } else {
                resolve(change, known);
            }
        }
    }

    void finish() {
        unpublished.values().forEach(output::alert);
        if (series <= 0 && latest != null) {
            incident(latest);
            latest = null;
        }
        incidents.forEach((id, incident) -> {
            // An alert whose job's incidentBy has changed resolves in an incident of another scope.
            boolean kept = incident.openAlerts > 0
                    || id.equals(
                            incident.scope.equals(scope)
                                    ? latest
                                    : store.scope(incident.scope).latest());
            store.putIncident(id, kept ? incident : null);
            if (changed.contains(id)) {
                output.incident(incident.record());
            }
        });
        store.putScope(scope, series <= 0 ? null : new ScopeState(series, latest));
    }

    private void fire(Signal.Change change, @Nullable AlertRecord known) {
        AlertRecord alert = change.alert();
        long atMillis = alert.timestamp().toEpochMilli();
        Incident incident = known == null ? join(atMillis) : incident(Objects.requireNonNull(known.incident()));
        AlertRecord placed = alert.inIncident(incident.id, known != null && known.pages());
        AlertKey key = AlertKey.of(alert);
        store.putOpenAlert(key, placed);
        incident.rank(alert);
        if (known == null || known.replayed() != alert.replayed()) {
            incident.replayed &= alert.replayed();
            unpublished.put(key, placed);
            noteChange(incident, atMillis);
        }
        new Paging(series)
                .add(incident, new Incident.Escalation(key, atMillis, change.urgency()))
                .forEach(paged -> raise(paged, incident, atMillis));
    }

    private void raise(AlertKey key, Incident incident, long atMillis) {
        AlertRecord notice = store.openAlert(key);
        if (notice != null && !notice.pages()) {
            AlertRecord page = notice.with(true, Instant.ofEpochMilli(atMillis), notice.replayed())
                    .inIncident(notice.incident(), true);
            store.putOpenAlert(key, page);
            unpublished.put(key, page);
            incident.pages = true;
            noteChange(incident, atMillis);
        }
    }

    /** An alert that the first release opened is in no incident, and paged. */
    private void resolve(Signal.Change change, @Nullable AlertRecord known) {
        AlertRecord alert = change.alert();
        AlertKey key = AlertKey.of(alert);
        Optional.ofNullable(unpublished.remove(key)).ifPresent(output::alert);
        output.alert(alert.inIncident(known == null ? null : known.incident(), known == null || known.pages()));
        store.putOpenAlert(key, null);
        if (known != null && known.incident() != null) {
            Incident incident = incident(known.incident());
            incident.rank(alert);
            if (--incident.openAlerts == 0) {
                noteChange(incident, alert.timestamp().toEpochMilli());
            }
        }
    }

    private Incident join(long atMillis) {
        Incident incident = latest == null ? null : incident(latest);
        if (incident == null
                || Math.abs(atMillis - incident.joinedMillis)
                        > (incident.pages && incident.openAlerts > 0 ? JOINING_A_PAGE : JOINING).toMillis()
                || atMillis - incident.startedMillis > LONGEST_GROWTH.toMillis()) {
            incident = start(atMillis);
        }
        latest = incident.id;
        incident.joinedMillis = Math.max(incident.joinedMillis, atMillis);
        incident.alerts++;
        incident.openAlerts++;
        return incident;
    }

    /** Old data that is sent again for new series may start at the very time of an incident that is still open. */
    private Incident start(long atMillis) {
        Incident fresh = Incident.start(scope, atMillis);
        fresh.joinedMillis = atMillis;
        return incidents.computeIfAbsent(fresh.id, id -> Objects.requireNonNullElse(store.incident(id), fresh));
    }

    private void noteChange(Incident incident, long atMillis) {
        incident.changedMillis = Math.max(incident.joinedMillis, atMillis);
        changed.add(incident.id);
    }

    private Incident incident(String id) {
        return incidents.computeIfAbsent(id, key -> Objects.requireNonNull(store.incident(key), key));
    }
}
