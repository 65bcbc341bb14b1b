package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The alerts of one partition's series: it takes their steps and forecasts, and notices when those stop. */
public final class AlertPartition {
    private static final Logger LOG = LoggerFactory.getLogger(AlertPartition.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofHours(1);

    /** When the partition is judged up to longer ago than this, a series that seems silent may only be held up. */
    private static final Duration BEHIND = Duration.ofSeconds(45);

    /** A step is not overdue until this much later, since the time that it takes to close varies. */
    private static final Duration SLACK = Duration.ofSeconds(5);

    private static final Duration BETWEEN_REPORTS = Duration.ofMillis(100);
    private static final Duration BETWEEN_SWEEPS = Duration.ofSeconds(1);
    private static final Duration LONGEST_BETWEEN_LOOKS = Duration.ofMinutes(1);
    private static final Duration SHORTEST_DEFAULT_EXPIRY = Duration.ofDays(1);
    private static final int MOST_LOOKS_AT_ONCE = 5000;

    private final AlertContext context;
    private final AlertStore store;
    private final boolean enabled;
    private final LongSupplier clock;

    /** When to look at each series next, by the wall clock. */
    private final Map<JobSeries, Long> due = new HashMap<>();

    /** No series is due before this time, which spares most sweeps a pass over them all. */
    private long noneDueBeforeMillis = Long.MAX_VALUE;

    private long caughtUpSinceMillis;
    private long sweptMillis;
    private long reportedMillis;
    private long nextWarningMillis;

    /** The event time of the oldest step or forecast since the last report. */
    private long oldestTakenMillis = Long.MAX_VALUE;

    /**
     * Unless it is {@code enabled}, it judges nothing and keeps nothing open. What is stored can still be renamed or
     * forgotten.
     */
    public AlertPartition(AlertContext context, boolean enabled, LongSupplier clock) {
        this.context = context;
        this.store = context.store();
        this.enabled = enabled;
        this.clock = clock;
        this.caughtUpSinceMillis = clock.getAsLong();
        this.sweptMillis = clock.getAsLong();
        store.series().forEach(id -> plan(id, Objects.requireNonNull(store.state(id))));
    }

    public AlertStore store() {
        return store;
    }

    /** Whether something that ended at this time may still page. */
    public boolean isRecent(long endMillis) {
        return endMillis >= clock.getAsLong() - context.maxAge().toMillis();
    }

    /** Takes one or more steps of one series, in order. Returns whether it has ever been live. */
    public boolean take(List<JudgedStep> steps) {
        if (!enabled) {
            return false;
        }
        ClosedStep first = steps.get(0).step();
        JobSeries id = JobSeries.of(first.subject());
        SeriesAlerts series = load(id);
        steps.forEach(series::take);
        save(id, series.state());
        if (!first.correction()) {
            oldestTakenMillis = Math.min(oldestTakenMillis, first.timestamp().toEpochMilli());
        }
        if (clock.getAsLong() >= nextWarningMillis) {
            series.alerts().lag().ifPresent(lag -> {
                LOG.warn("{} is live, but {}; is its sender's clock behind?", Quoting.oneLine(id.series()), lag);
                nextWarningMillis = clock.getAsLong() + BETWEEN_WARNINGS.toMillis();
            });
        }
        return series.state().wasLive;
    }

    public void take(Forecast forecast) {
        if (enabled) {
            update(JobSeries.of(forecast.subject()), series -> series.take(forecast));
            oldestTakenMillis = Math.min(oldestTakenMillis, forecast.origin().toEpochMilli());
        }
    }

    public void take(String job, RenamedAlerts renamed) {
        JobSeries id = new JobSeries(job, renamed.series().key());
        update(id, series -> {
            renamed.mergeInto(id, series.state(), store, series.alerts());
            series.state().arrivedMillis = clock.getAsLong();
        });
    }

    /** Gives up a series under its old name, for the partition of its new one. Empty if it has had no step. */
    public Optional<RenamedAlerts> rename(JobSeries id, SeriesId name) {
        Optional<RenamedAlerts> renamed = Optional.ofNullable(store.state(id))
                .filter(state -> state.intervalMillis > 0)
                .map(state -> RenamedAlerts.of(id, state, store, name));
        forget(id, Resolution.EXPIRED);
        return renamed;
    }

    /** The series' forecast was skipped, whose horizon would have ended at this time. */
    public void forecastSkipped(JobSeries id, long horizonEndMillis) {
        if (enabled && store.alertingSeries().contains(id)) {
            update(id, series -> series.rules().breaches().keepUntil(horizonEndMillis));
        }
    }

    /** The series has stopped at this time. */
    public void stop(JobSeries id, Instant time) {
        if (enabled && due.containsKey(id)) {
            update(id, series -> series.stop(time));
        }
    }

    /** The series has given way to another. It is kept only if its silence is to alert. */
    public void evict(JobSeries id, Instant time) {
        stop(id, time);
        if (noData(id).isZero()) {
            forget(id, Resolution.STALE);
        }
    }

    /** The series reports, though its steps wait on disk, so it is not silent. */
    public void keepAlive(JobSeries id) {
        if (enabled && due.containsKey(id)) {
            update(id, series -> series.state().arrivedMillis = clock.getAsLong());
        }
    }

    /** Resolves a series' alerts, and deletes all that is stored of it. Returns whether there was any. */
    public boolean forget(JobSeries id, Resolution resolution) {
        boolean isKnown = due.remove(id) != null;
        if (isKnown) {
            load(id).forget(resolution);
        }
        return isKnown;
    }

    /** Names each open alert to the incidents, so that a lost changelog leaves none unknown, and none open for good. */
    public void answerRollCall() {
        store.alertingSeries().forEach(id -> load(id).alerts().answerRollCall());
    }

    /** Tells the incidents how far it has got, and looks at the series that have fallen silent. */
    public void sweep(long judgedUpToMillis) {
        long nowMillis = clock.getAsLong();
        if (oldestTakenMillis != Long.MAX_VALUE && nowMillis - reportedMillis >= BETWEEN_REPORTS.toMillis()) {
            context.signals().accept(new Signal.Progress(oldestTakenMillis));
            oldestTakenMillis = Long.MAX_VALUE;
            reportedMillis = nowMillis;
        }
        if (!enabled) {
            // They would come back at Alertmanager when alerts do, whether or not they were still true.
            List.copyOf(store.alertingSeries())
                    .forEach(id -> update(id, series -> series.rules().endAll(nowMillis, Resolution.MUTED)));
        }
        if (!enabled || nowMillis - sweptMillis < BETWEEN_SWEEPS.toMillis()) {
            return;
        }
        if (Math.min(judgedUpToMillis, sweptMillis) < nowMillis - BEHIND.toMillis()) {
            caughtUpSinceMillis = nowMillis;
        } else if (nowMillis >= noneDueBeforeMillis) {
            due.entrySet().stream()
                    .filter(entry -> entry.getValue() <= nowMillis)
                    .sorted(Map.Entry.comparingByValue())
                    .limit(MOST_LOOKS_AT_ONCE)
                    .map(Map.Entry::getKey)
                    .toList()
                    .forEach(id -> look(id, Math.min(nowMillis, judgedUpToMillis)));
            noneDueBeforeMillis = due.values().stream().min(Long::compare).orElse(Long.MAX_VALUE);
        }
        sweptMillis = nowMillis;
    }

    /**
     * For the end of a file, where event time says how long each series has been silent, and no wall clock is needed.
     */
    public void endAt(long epochMillis) {
        due.keySet().stream()
                .sorted(Comparator.comparing(JobSeries::text))
                .toList()
                .forEach(id -> update(id, series -> series.rules().silence(epochMillis)));
    }

    private void look(JobSeries id, long judgedUpToMillis) {
        SeriesAlerts series = load(id);
        SeriesAlertState state = series.state();
        long overdue = judgedUpToMillis
                - Math.max(state.arrivedMillis, caughtUpSinceMillis)
                - state.intervalMillis
                - SLACK.toMillis();
        if (overdue > 0 && clock.getAsLong() >= expiry(id, state)) {
            forget(id, Resolution.STALE);
            return;
        }
        if (isRetiredWithAlerts(id, state)) {
            // No step will come to end them.
            series.rules().endAll(clock.getAsLong(), Resolution.EXPIRED);
        } else if (overdue > 0) {
            series.overdue(overdue);
        }
        save(id, state);
    }

    private SeriesAlerts load(JobSeries id) {
        return new SeriesAlerts(id, context, clock.getAsLong());
    }

    private void update(JobSeries id, Consumer<SeriesAlerts> change) {
        SeriesAlerts series = load(id);
        change.accept(series);
        save(id, series.state());
    }

    private void save(JobSeries id, SeriesAlertState state) {
        store.putState(id, state);
        plan(id, state);
    }

    private void plan(JobSeries id, SeriesAlertState state) {
        long nowMillis = clock.getAsLong();
        boolean mayChange =
                state.wasLive && (!state.open.isEmpty() || !noData(id).isZero());
        long soon = Math.max(
                state.arrivedMillis + state.intervalMillis + SLACK.toMillis(),
                nowMillis + Math.min(state.intervalMillis, LONGEST_BETWEEN_LOOKS.toMillis()));
        long next = isRetiredWithAlerts(id, state) ? nowMillis : mayChange ? soon : Math.max(soon, expiry(id, state));
        if (due.replace(id, next) == null) {
            due.put(id.interned(), next);
        }
        noneDueBeforeMillis = Math.min(noneDueBeforeMillis, next);
    }

    private boolean isRetiredWithAlerts(JobSeries id, SeriesAlertState state) {
        return !state.open.isEmpty() && context.jobs().apply(id.job()) == null;
    }

    /** By default a series is kept for as long as its chart reaches back. */
    private long expiry(JobSeries id, SeriesAlertState state) {
        Duration limit = context.expireAfter();
        long chartMillis = state.intervalMillis * SeriesChart.MAX_STEPS;
        return state.arrivedMillis
                + noData(id).toMillis()
                + (limit == null ? Math.max(SHORTEST_DEFAULT_EXPIRY.toMillis(), chartMillis) : limit.toMillis());
    }

    private Duration noData(JobSeries id) {
        Job job = context.jobs().apply(id.job());
        Duration allowed = job == null ? null : job.alerts().noData();
        return allowed == null ? Duration.ZERO : allowed.plusMillis(1);
    }
}
