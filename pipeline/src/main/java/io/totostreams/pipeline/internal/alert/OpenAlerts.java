package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.units.Phrases;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.Scopes;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.incident.Urgency;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The one owner of a series' open alerts. The rules raise and resolve them here, and the page and the incidents follow.
 * It lives for one call.
 */
final class OpenAlerts {
    private final JobSeries id;
    private final SeriesAlertState state;
    private final AlertRules rules;
    private final AlertContext context;

    /** Whether what is being judged is the present, and not history. */
    private boolean live;

    OpenAlerts(JobSeries id, SeriesAlertState state, AlertRules rules, AlertContext context) {
        this.id = id;
        this.state = state;
        this.rules = rules;
        this.context = context;
    }

    void setLive(boolean isPresent) {
        live = isPresent;
    }

    boolean has(AlertKind kind) {
        return state.open.containsKey(kind);
    }

    Optional<SeriesAlertState.Open> get(AlertKind kind) {
        return Optional.ofNullable(state.open.get(kind));
    }

    /** The open alert of this kind, if it began in a backlog and must page now that the present has been reached. */
    Optional<AlertRecord> reachedThePresent(AlertKind kind) {
        return get(kind).map(SeriesAlertState.Open::alert).filter(alert -> live && alert.replayed());
    }

    /** Of a kind that the user asked for by name, and which therefore always pages. */
    void raise(Alert alert) {
        raise(alert, alert.atMillis(), Urgency.ALWAYS);
    }

    /** Opens the alert, or says more of the one that is open, which keeps its start. */
    void raise(Alert alert, long startedMillis, Urgency urgency) {
        AlertRecord open = get(alert.kind()).map(SeriesAlertState.Open::alert).orElse(null);
        Instant started = open == null ? Instant.ofEpochMilli(startedMillis) : open.startedAt();
        publish(withLag(record(alert, started, !live && (open == null || open.replayed()), null)), urgency);
    }

    /** The incidents have weighed this alert already, so it adds no urgency. */
    void raiseInThePresent(AlertRecord replayed) {
        publish(withLag(replayed.with(true, replayed.timestamp(), false)), Urgency.NEVER);
    }

    /** It does nothing unless an alert of that kind is open. */
    void resolve(Alert end, Resolution resolution) {
        get(end.kind())
                .ifPresent(open -> publish(
                        record(end, open.alert().startedAt(), open.alert().replayed(), resolution), Urgency.NEVER));
    }

    void publish(AlertRecord alert, Urgency urgency) {
        AlertKind kind = AlertKind.of(alert);
        if (alert.firing()) {
            Urgency most = get(kind)
                    .map(SeriesAlertState.Open::urgency)
                    .filter(was -> was.isAtLeast(urgency))
                    .orElse(urgency);
            state.open.put(kind, new SeriesAlertState.Open(alert, most));
        } else {
            state.open.remove(kind);
        }
        long atMillis = alert.timestamp().toEpochMilli();
        if (state.scope.isEmpty()) {
            joinScope(alert.subject(), atMillis);
        }
        context.store().noteAlert(id, alert);
        context.signals().accept(new Signal.Change(state.scope, inOrder(atMillis), alert, urgency));
    }

    void answerRollCall() {
        for (SeriesAlertState.Open open : state.open.values()) {
            String scope = state.scope.isEmpty()
                    ? Scopes.of(open.alert().subject(), rules.routing().incidentBy())
                    : state.scope;
            context.signals()
                    .accept(new Signal.StillOpen(new Signal.Change(
                            scope, open.alert().timestamp().toEpochMilli(), open.alert(), open.urgency())));
        }
    }

    /** Has the series counted in its scope, which changes only with its job's settings. */
    void joinScope(Subject subject, long atMillis) {
        String scope = Scopes.of(subject, rules.routing().incidentBy());
        if (!scope.equals(state.scope)) {
            leaveScope(atMillis);
            state.scope = scope;
            context.signals().accept(new Signal.Membership(scope, inOrder(atMillis), true, !live));
        }
    }

    void leaveScope(long atMillis) {
        if (!state.scope.isEmpty()) {
            context.signals().accept(new Signal.Membership(state.scope, inOrder(atMillis), false, !live));
        }
    }

    /** How late the series' points come, in words, if that is why they would otherwise count as history. */
    Optional<String> lag() {
        return state.lagMillis() > context.maxAge().toMillis()
                ? Optional.of("its points arrive " + Phrases.span(state.lagMillis()) + " after their time")
                : Optional.empty();
    }

    private AlertRecord withLag(AlertRecord alert) {
        return lag().map(alert::noting).orElse(alert);
    }

    private AlertRecord record(Alert alert, Instant started, boolean replayed, @Nullable Resolution resolution) {
        return new AlertRecord(
                id.subject(),
                alert.kind().label(),
                resolution == null,
                Instant.ofEpochMilli(alert.atMillis()),
                started,
                alert.value(),
                alert.expected() == null ? null : alert.expected().toRange(),
                alert.breachMillis() == null ? null : Instant.ofEpochMilli(alert.breachMillis()),
                alert.summary(),
                replayed,
                alert.extent(),
                resolution == null ? null : resolution.label(),
                null,
                null);
    }

    /** An alert's end may be dated before its start, when late data shows that a silence was none. */
    private long inOrder(long atMillis) {
        state.signalMillis = Math.max(state.signalMillis, atMillis);
        return state.signalMillis;
    }
}
