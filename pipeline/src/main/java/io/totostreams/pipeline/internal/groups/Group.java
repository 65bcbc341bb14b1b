package io.totostreams.pipeline.internal.groups;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.pipeline.internal.anomalies.GroupDetector;
import io.totostreams.pipeline.internal.forecasts.ForecastBatch;
import io.totostreams.pipeline.internal.forecasts.ForecastIssuer;
import io.totostreams.pipeline.internal.forecasts.HistoryPublisher;
import io.totostreams.pipeline.internal.forecasts.JobModel;
import io.totostreams.pipeline.internal.forecasts.PartitionModels;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.settings.Timing;
import io.totostreams.pipeline.internal.steps.ClockState;
import io.totostreams.pipeline.internal.steps.EarlyPoints;
import io.totostreams.pipeline.internal.steps.GroupClock;
import io.totostreams.pipeline.internal.steps.GroupMember;
import io.totostreams.pipeline.internal.steps.GroupState;
import io.totostreams.pipeline.internal.steps.GroupStore.StoredGroup;
import io.totostreams.pipeline.internal.steps.RoutedPoint;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The life of one group: it waits for its interval, runs its clock and its forecasts, falls silent and expires. */
final class Group {
    private static final Duration SHORTEST_DEFAULT_EXPIRY = Duration.ofDays(1);

    /** With no interval yet, the next point could be a month away. */
    private static final Duration EARLY_EXPIRY = Duration.ofDays(35);

    private static final int EARLY_POINTS_PER_TURN = 256;

    /**
     * What a group had seen by some wall-clock time. It may act on that once all the input that existed then is in.
     *
     * @param closable the steps before this one were over
     * @param endEarly the end of its queue of early points
     */
    record Claim(Group group, long atMillis, long closable, long endEarly) {}

    /** The parts that need an interval. */
    private record Running(GroupClock clock, ForecastIssuer issuer) {}

    private final String key;
    private final Job job;
    private final PartitionContext context;
    private final EarlyPoints early;
    private final Carriers carriers = new Carriers();
    private final long loadedMillis;
    private @Nullable Running running;
    private long lastSeenMillis;
    private int countedSeries;
    private long countedBytes;

    // What granted claims allow. They are not stored: after a restart the group claims it all again.
    private long mayCloseBefore = ClockState.NEVER;
    private long earlyGranted;

    Group(String key, Job job, PartitionContext context, StoredGroup stored, long nowMillis) {
        GroupState state = stored.state();
        this.key = key;
        this.job = job;
        this.context = context;
        this.early = new EarlyPoints(context.steps(), key, state);
        this.loadedMillis = nowMillis;
        this.lastSeenMillis = state.lastSeenMillis();
        this.running = state.interval() == null ? null : start(state.interval(), stored);
        models().assignments().groupLoaded(job.name());
        report();
    }

    String key() {
        return key;
    }

    Job job() {
        return job;
    }

    Carriers carriers() {
        return carriers;
    }

    boolean isUnproven() {
        return state().isUnproven();
    }

    Set<String> seriesNames() {
        return running == null
                        || running.clock().members().size()
                                < early.watcher().series().size()
                ? early.watcher().series()
                : running.clock().members().keySet();
    }

    void add(RoutedPoint point, long nowMillis) {
        lastSeenMillis = nowMillis;
        carriers.see(point.source(), countedSeries);
        if (running == null && !early.admit(point)) {
            return;
        }
        // Until the early points are placed, later ones queue behind them, which keeps the producer's order.
        if (running == null || !early.isEmpty()) {
            early.add(point);
            save();
        } else if (running.clock().add(point, nowMillis)) {
            save();
        } else {
            countSeries();
        }
    }

    boolean has(String series) {
        return early.watcher().series().contains(series)
                || (running != null && running.clock().members().containsKey(series));
    }

    /** Empty if a claim would allow nothing new. */
    Optional<Claim> claim(long nowMillis) {
        long closable = running == null ? ClockState.NEVER : running.clock().closable();
        boolean wanted = running == null ? early.end() > earlyGranted : closable > mayCloseBefore;
        return wanted ? Optional.of(new Claim(this, nowMillis, closable, early.end())) : Optional.empty();
    }

    void grant(Claim claim) {
        mayCloseBefore = Math.max(mayCloseBefore, claim.closable());
        earlyGranted = claim.endEarly();
        carriers.noteGrant();
        if (running == null) {
            early.watcher().result(job.steps().timeZone()).ifPresent(interval -> running = start(interval, stored()));
        }
    }

    /** Lets the wall clock end steps if the group was quiet when all input was last in. Returns whether it did. */
    boolean checkSilence(long settledMillis) {
        Timing timing = context.steps().timing();
        if (running == null
                || !early.isEmpty()
                || settledMillis - lastSeenMillis < timing.quietPeriod().toMillis()) {
            return false;
        }
        // The stored time of the last point may be a whole step old, so after a restart the longer wait starts again.
        boolean flushed = settledMillis - Math.max(lastSeenMillis, loadedMillis)
                >= timing.flushPeriod().toMillis();
        if (!running.clock().noteSilence(settledMillis, lastSeenMillis, flushed)) {
            return false;
        }
        mayCloseBefore = running.clock().closable();
        save();
        return true;
    }

    /** For the end of a file: the group was silent up to this event time. */
    void endAt(long epochMillis) {
        if (running != null && running.clock().noteEnd(epochMillis)) {
            mayCloseBefore = running.clock().closable();
        }
    }

    /** Returns whether the calendar's changes may have outdated the latest forecast, which is then work to do. */
    boolean checkCalendar() {
        return running != null && running.issuer().checkCalendar();
    }

    void modelChanged(JobModel before) {
        // The old engine may go on serving other jobs, and what it cached of this group would miss corrections.
        if (!before.forecaster().equals(models().of(job).forecaster())) {
            before.forecaster().forget(key);
        }
        if (running != null) {
            fitToModel(running.clock());
        }
    }

    boolean hasPostponedForecast() {
        return running != null && running.issuer().postponedOrigin().isPresent();
    }

    boolean hasWork() {
        return running != null
                && (!early.isEmpty()
                        || running.clock().firstOpenStep() < mayCloseBefore
                        || running.issuer().mayBeOutdated()
                        || hasPostponedForecast());
    }

    /** Does a short piece of the work, up to the next forecast at most, which it adds to the batch. */
    void work(ForecastBatch batch) {
        GroupClock clock = Objects.requireNonNull(running).clock();
        ForecastIssuer issuer = running.issuer();
        OptionalLong due = OptionalLong.empty();
        if (hasPostponedForecast()) {
            due = issuer.postponedOrigin();
        } else if (!early.isEmpty()) {
            for (int i = 0; i < EARLY_POINTS_PER_TURN && !early.isEmpty(); i++) {
                clock.add(early.remove(), lastSeenMillis);
            }
            save();
        } else if (clock.firstOpenStep() < mayCloseBefore) {
            due = closeUpToOrigin(clock, issuer);
            save();
        } else {
            due = issuer.takeOriginToRevise();
        }
        due.ifPresent(origin -> batch.add(issuer, origin));
    }

    boolean isExpired(long settledMillis) {
        Duration limit = context.steps().timing().expireAfter();
        long silentMillis = settledMillis - lastSeenMillis;
        if (limit != null) {
            return silentMillis > limit.toMillis();
        }
        return silentMillis > SHORTEST_DEFAULT_EXPIRY.toMillis()
                && silentMillis
                        > (running == null
                                ? EARLY_EXPIRY.toMillis()
                                : running.clock().retainedMillis());
    }

    void delete() {
        context.steps().store().deleteGroup(key, stored());
        models().of(job).forecaster().forget(key);
        unload();
    }

    void unload() {
        context.counts().setWarmUp(key, 0);
        context.counts().add(-countedSeries, -countedBytes);
        countedSeries = 0;
        countedBytes = 0;
        models().assignments().groupUnloaded(job.name(), key);
    }

    /** Stops early at an origin, so that its forecast is out before the steps that it judges close. */
    private OptionalLong closeUpToOrigin(GroupClock clock, ForecastIssuer issuer) {
        OptionalLong due = OptionalLong.empty();
        while (due.isEmpty() && clock.firstOpenStep() < mayCloseBefore) {
            long origin = issuer.originFrom(clock.firstOpenStep() + 1);
            clock.closeBefore(Math.min(origin, mayCloseBefore));
            if (origin <= mayCloseBefore) {
                if (issuer.isActiveAt(origin)) {
                    due = OptionalLong.of(origin);
                } else {
                    clock.skipGap(mayCloseBefore);
                }
            }
        }
        // A revision reads the same context again.
        clock.trimFor(issuer.revisableOrigin().orElse(clock.firstOpenStep()));
        return due;
    }

    private Running start(Interval interval, StoredGroup stored) {
        GroupClock clock =
                new GroupClock(key, job, new Grid(interval, job.steps().timeZone()), context.steps(), stored);
        GroupDetector detector = new GroupDetector(clock, context.forecasts().calendar());
        ForecastIssuer issuer = new ForecastIssuer(clock, detector, context.forecasts(), context.steps());
        clock.addListener(
                new HistoryPublisher(clock, issuer, detector, context.steps().output()));
        clock.addListener(issuer);
        clock.addListener(detector);
        fitToModel(clock);
        return new Running(clock, issuer);
    }

    private void fitToModel(GroupClock clock) {
        JobModel model = models().of(job);
        clock.retainAtLeast(
                Math.max(model.cadence().context(), models().assignments().leastRetainedSteps()));
        clock.limitMembers(model.maxGroupSize());
    }

    private PartitionModels models() {
        return context.forecasts().models();
    }

    private StoredGroup stored() {
        return new StoredGroup(
                state(),
                running == null
                        ? List.of()
                        : running.clock().members().values().stream()
                                .map(GroupMember::history)
                                .toList());
    }

    private GroupState state() {
        return running == null
                ? new GroupState(null, ClockState.UNSTARTED, lastSeenMillis, early.first(), early.end())
                : new GroupState(
                        running.clock().grid().interval(),
                        running.clock().state(),
                        lastSeenMillis,
                        early.first(),
                        early.end());
    }

    private void save() {
        context.steps().store().putGroup(key, state());
        report();
    }

    private void report() {
        long steps = running == null || !running.clock().hasSteps()
                ? models().of(job).cadence().warmUpSteps() - early.watcher().points()
                : running.issuer().originFrom(running.clock().firstStep())
                        - Math.max(running.clock().firstStep(), running.clock().firstOpenStep());
        context.counts().setWarmUp(key, steps);
        countSeries();
    }

    private void countSeries() {
        Set<String> names = seriesNames();
        if (names.size() != countedSeries) {
            long bytes = names.stream().mapToLong(InstanceCounts::heapBytesOf).sum();
            context.counts().add(names.size() - countedSeries, bytes - countedBytes);
            countedSeries = names.size();
            countedBytes = bytes;
        }
    }
}
