package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.alert.AlertContext;
import io.totostreams.pipeline.internal.alert.AlertPartition;
import io.totostreams.pipeline.internal.alert.AlertStore;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.forecast.ForecastBatch;
import io.totostreams.pipeline.internal.forecast.JobModel;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.series.StepContext;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The groups of one partition. A point is only stored; steps close, and forecasts are made, in {@link #advance}.
 *
 * <p>One series may be spread over all the input partitions, and in a catch-up the fastest would close steps that the
 * others still have points for. So a group first notes the steps that its points say are over, as a {@link
 * PendingClose}. It closes them once the watermark of its {@link SourcePartitions} has passed the time of that note.
 */
public final class GroupScheduler implements AutoCloseable {
    /** Work stops after this long, so that a backlog cannot outlast a transaction or a poll. */
    private static final Duration TIME_SLICE = Duration.ofMillis(250);

    private static final int MAX_BATCH = 128;
    private static final Duration SWEEP_PERIOD = Duration.ofMillis(500);
    /** A sweep visits every group, so with many it comes less often. */
    private static final int GROUPS_SWEPT_PER_MILLI = 2;
    /** The calendar is checked no more often than this, so that a burst of changes costs one revision. */
    private static final Duration CALENDAR_PERIOD = Duration.ofMillis(250);

    private final PartitionContext context;
    private final StepContext steps;
    private final PartitionModels models;
    private final AlertPartition alerts;
    private final GroupTable groups;
    private final InputPositions positions = new InputPositions();

    /** At most one for each group, oldest first. */
    private final Map<Group, PendingClose> pending = new LinkedHashMap<>();

    private final WorkQueue queue = new WorkQueue();

    private InputWatermark lastWatermark = InputWatermark.at(Long.MIN_VALUE);
    private int batchSize = 1;
    private long nowMillis;

    /** Every live step whose points were in by this wall-clock time has been judged. */
    private long judgedUpToMillis;

    private long sweptMillis;
    private long allSweptMillis;
    private long lastPointMillis;
    private long calendarVersion = -1;
    private long nextCalendarCheckMillis;

    public GroupScheduler(PartitionContext context, long nowMillis) {
        this.context = context;
        this.steps = context.steps();
        this.models = context.forecasts().models();
        this.nowMillis = nowMillis;
        this.judgedUpToMillis = nowMillis;

        this.alerts = new AlertPartition(
                new AlertContext(
                        context::job,
                        context.alerting().maxAge(),
                        steps.timing().expireAfter(),
                        context.forecasts().calendar(),
                        new AlertStore(steps.store().bytes(), steps.store().journal()),
                        context.signals()),
                context.alerting().enabled(),
                () -> this.nowMillis);
        this.groups =
                new GroupTable(context, alerts, new GroupTable.Listener(this::schedule, this::unschedule), nowMillis);
    }

    public void add(String key, Routed routed, long nowMillis) {
        this.nowMillis = nowMillis;
        Group group = groups.add(key, routed, nowMillis);
        if (group == null) {
            return;
        }
        if (routed instanceof RoutedPoint point) {
            group.startIfInOrder(positions.see(point, nowMillis), positions, lastWatermark);
        }
        lastPointMillis = nowMillis;
        schedule(group, nowMillis);
    }

    /** For input that is all settled up to one time. */
    public void advance(long nowMillis, long settledMillis) {
        advance(nowMillis, InputWatermark.at(settledMillis));
    }

    /** Closes what may be closed and forecasts what is due, for one time slice. */
    public void advance(long nowMillis, InputWatermark watermark) {
        this.nowMillis = nowMillis;
        followModels(nowMillis);
        groups.upkeep(nowMillis);
        allowCloses(nowMillis, watermark);
        checkCalendar(nowMillis);
        if (watermark.any() - sweptMillis
                >= Math.max(SWEEP_PERIOD.toMillis(), groups.running().size() / GROUPS_SWEPT_PER_MILLI)) {
            sweep(nowMillis, watermark);
        }
        queue.skipOverdue(nowMillis);
        Instant started = context.stopwatch().instant();
        steps.store().journal().together(() -> {
            while (queue.canWork() && nanosSince(started) < TIME_SLICE.toNanos()) {
                Optional.ofNullable(queue.nextToClose()).ifPresentOrElse(this::closeSteps, this::forecast);
            }
            judgedUpToMillis = Math.max(judgedUpToMillis, Math.min(watermark.all(), queue.behindSinceMillis()));
            alerts.sweep(judgedUpToMillis);
        });
    }

    public AlertPartition alerts() {
        return alerts;
    }

    public long judgedUpToMillis() {
        return judgedUpToMillis;
    }

    /** Whether it has lately skipped a forecast. */
    public boolean isOverloaded() {
        return queue.isOverloaded(nowMillis);
    }

    /** For the end of a file, which says how long each group has been silent. */
    public void endAt(long epochMillis, long nowMillis) {
        for (Group group : groups.running()) {
            group.endAt(epochMillis);
            schedule(group, nowMillis);
        }
    }

    /**
     * Plans the deletion of some series, in pieces, since a large job would outlast a transaction. Each piece gives the
     * names of the series that it has deleted.
     */
    public List<Supplier<Set<String>>> planToForget(JobSelection selection) {
        Stream<Supplier<Set<String>>> histories = groups.keys()
                .filter(key -> Job.nameIn(key).equals(selection.job()))
                .map(key -> () -> forget(key, selection));
        // A chart may have outlived its history.
        Stream<Supplier<Set<String>>> charts = alerts.store().series().stream()
                .filter(id -> selection.covers(id.job(), id.series()))
                .map(id -> () -> alerts.forget(id, Resolution.EXPIRED) ? Set.of(id.series()) : Set.of());
        return Stream.concat(histories, charts).toList();
    }

    /** Empty if this partition has no step of the series. */
    public Optional<LongView> longView(String group, String series) {
        return groups.find(group)
                .flatMap(Group::running)
                .flatMap(found -> LongView.of(found.clock(), series, context.forecasts()));
    }

    /** The wall-clock time up to which all work is done, or 0 while some is left. */
    public long idleAsOf() {
        boolean quiet =
                allSweptMillis - lastPointMillis >= steps.timing().quietPeriod().toMillis();
        return quiet && !isBusy() ? allSweptMillis : 0;
    }

    /** Whether there are steps to close, now or once the watermark allows. */
    public boolean isBusy() {
        return !queue.isEmpty() || !pending.isEmpty() || groups.isRenaming();
    }

    @Override
    public void close() {
        groups.close();
        models.close();
    }

    private void schedule(Group group, long nowMillis) {
        queue.place(group, nowMillis);
        if (!pending.containsKey(group)) {
            group.pendingClose(nowMillis).ifPresent(close -> pending.put(group, close));
        }
    }

    private void followModels(long nowMillis) {
        Map<String, JobModel> replaced = models.refresh();
        if (!replaced.isEmpty()) {
            for (Group group : groups.running()) {
                JobModel before = replaced.get(group.job().name());
                if (before != null) {
                    modelChanged(group, before);
                }
            }
            queue.retryFailed(nowMillis);
        }
    }

    private void modelChanged(Group group, JobModel before) {
        // The old engine may go on serving other jobs, and what it cached of this group would miss corrections.
        if (!before.forecaster().equals(models.of(group.job()).forecaster())) {
            before.forecaster().forget(group.key());
        }
        group.running().ifPresent(running -> running.fitTo(models));
    }

    private Set<String> forget(String key, JobSelection selection) {
        Set<String> gone = groups.forget(key, selection, nowMillis);
        gone.forEach(series -> alerts.forget(new JobSeries(selection.job(), series), Resolution.EXPIRED));
        return gone;
    }

    private void unschedule(Group group) {
        pending.remove(group);
        queue.remove(group);
    }

    private void allowCloses(long nowMillis, InputWatermark watermark) {
        if (watermark.equals(lastWatermark)) {
            return;
        }
        lastWatermark = watermark;
        long all = watermark.all();
        long any = watermark.any();
        List<PendingClose> allowed = pending.values().stream()
                .takeWhile(close -> close.atMillis() < any)
                .filter(close -> close.atMillis() < all
                        || close.atMillis() < close.group().sources().settledMillis(watermark, all))
                .toList();
        for (PendingClose close : allowed) {
            pending.remove(close.group());
            close.group().allowClose(close);
            schedule(close.group(), nowMillis);
        }
    }

    private void checkCalendar(long nowMillis) {
        long version = context.forecasts().calendar().version();
        if (version != calendarVersion && nowMillis >= nextCalendarCheckMillis) {
            calendarVersion = version;
            nextCalendarCheckMillis = nowMillis + CALENDAR_PERIOD.toMillis();
            groups.running().stream()
                    .filter(group -> group.running()
                            .filter(running -> running.issuer().checkCalendar())
                            .isPresent())
                    .forEach(group -> queue.place(group, nowMillis));
        }
    }

    private void sweep(long nowMillis, InputWatermark watermark) {
        long allMillis = watermark.all();
        sweptMillis = watermark.any();
        allSweptMillis = allMillis;
        queue.retryFailed(nowMillis);
        List<Group> expired = new ArrayList<>();
        for (Group group : groups.running()) {
            long settledMillis = group.sources().settledMillis(watermark, allMillis);
            boolean derivedCanGoOn = group.noteSettled(settledMillis);
            if (group.checkSilence(settledMillis) || derivedCanGoOn) {
                schedule(group, nowMillis);
            } else if (GroupExpiry.isDue(group, settledMillis, steps.timing())
                    && !group.hasStepsToClose()
                    && !group.wantsForecast()
                    && !pending.containsKey(group)) {
                expired.add(group);
            }
        }
        expired.forEach(groups::delete);
        groups.noteSettled(allMillis);
    }

    private void closeSteps(Group group) {
        // A series that gave way to another may have taken the work with it.
        if (group.hasStepsToClose() && !group.wantsForecast()) {
            group.closeSteps();
        }
        schedule(group, nowMillis);
    }

    private void forecast() {
        ForecastBatch batch = new ForecastBatch(models, steps.output());
        List<Group> due = queue.nextToForecast(batchSize);
        due.forEach(group -> batch.add(group.running().orElseThrow().issuer()));
        Instant started = context.stopwatch().instant();
        batch.run();
        resizeBatch(batch.size(), nanosSince(started));
        due.forEach(group -> queue.tried(group, nowMillis));
    }

    /** A clock that is set back counts as time spent, so that it cannot lengthen a slice. */
    private long nanosSince(Instant started) {
        return Duration.between(started, context.stopwatch().instant()).abs().toNanos();
    }

    /** Aims at one time slice for each batch. It at most doubles, since the next groups may all miss the cache. */
    private void resizeBatch(int size, long nanos) {
        if (size > 0) {
            steps.output().batch(size, nanos);
            long fits = size * TIME_SLICE.toNanos() / Math.max(1, nanos);
            long ceiling = Math.min(MAX_BATCH, Math.max(batchSize, 2 * size));
            batchSize = (int) Math.max(1, Math.min(ceiling, fits));
        }
    }
}
