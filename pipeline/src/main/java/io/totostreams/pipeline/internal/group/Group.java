package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Timing;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.ingest.DerivedInput;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.series.ClockState;
import io.totostreams.pipeline.internal.series.EarlyPoints;
import io.totostreams.pipeline.internal.series.GroupState;
import io.totostreams.pipeline.internal.series.GroupStore.StoredGroup;
import io.totostreams.pipeline.internal.series.RenamedSeries;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The life of one group: it waits for its interval, runs its clock and its forecasts, falls silent and expires. */
final class Group {

    private static final int EARLY_POINTS_PER_TURN = 256;
    private static final int EARLY_POINTS_AT_START = 16_384;

    private final String key;
    private final Job job;
    private final PartitionContext context;
    private final EarlyPoints early;
    private final SourcePartitions sources = new SourcePartitions();
    private final long loadedMillis;
    private final GroupTable.Shared shared;
    private final SeriesTally tally;
    private @Nullable RunningGroup running;
    private long lastSeenMillis;
    private boolean proven;

    /** Orders the groups by when each was last given to the model. */
    private long lastTurn;

    // What its pending closes have allowed. It is not stored: after a restart the group asks for it all again.
    private long mayCloseBefore = ClockState.NEVER;
    private long earlyAllowed;

    Group(String key, Job job, GroupTable.Shared shared, StoredGroup stored, long nowMillis) {
        GroupState state = stored.state();
        this.key = key.intern();
        this.job = job;
        this.context = shared.context();
        this.early = new EarlyPoints(context.steps(), this.key, state);
        this.shared = shared;
        this.tally = new SeriesTally(context.counts());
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

    SourcePartitions sources() {
        return sources;
    }

    /** Empty until it has an interval. */
    Optional<RunningGroup> running() {
        return Optional.ofNullable(running);
    }

    EarlyPoints early() {
        return early;
    }

    long lastTurn() {
        return lastTurn;
    }

    void takeTurn(long turn) {
        lastTurn = turn;
    }

    long lastSeenMillis() {
        return lastSeenMillis;
    }

    /** Silence counts only from its loading: the stored time of its last point may be a whole step old. */
    long quietMillis(long settledMillis) {
        return Math.max(0, settledMillis - Math.max(lastSeenMillis, loadedMillis));
    }

    boolean isUnproven() {
        // Every point asks, and most groups are long past their first step.
        proven = proven || !state().isUnproven();
        return !proven;
    }

    Set<String> seriesNames() {
        Set<String> placed = running == null ? Set.of() : running.seriesNames();
        return placed.size() < early.watcher().series().size() ? early.watcher().series() : placed;
    }

    void add(Routed routed, long nowMillis) {
        if (routed instanceof RoutedPoint marker && marker.isStaleMarker()) {
            Optional.ofNullable(running).ifPresent(started -> started.clock().add(marker, nowMillis));
            return;
        }
        lastSeenMillis = nowMillis;
        if (routed instanceof DerivedInput input) {
            job.selection().derivation(input.series().metric()).ifPresent(derivation -> addInput(derivation, input));
        } else if (routed instanceof HistorySpan span) {
            replace(span);
        } else if (routed instanceof RenamedSeries renamed) {
            running = running == null ? start(renamed.interval(), stored()) : running;
            running.adopt(renamed, context.steps());
            save();
        } else {
            addPoint((RoutedPoint) routed, nowMillis);
        }
    }

    private void addPoint(RoutedPoint point, long nowMillis) {
        sources.see(point.source(), tally.series());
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
            tally.update(seriesNames());
        }
    }

    /** Infers its interval without waiting for the end of a backlog, once no earlier points can be in that. */
    void startIfInOrder(InputPositions.Position position, InputPositions positions, InputWatermark watermark) {
        if (running == null
                && early.isLong()
                && sources.haveBroughtAllUpTo(position, tally.series(), positions, watermark)) {
            infer();
            // Otherwise the flood would go on queueing behind them.
            placeEarlyPoints(EARLY_POINTS_AT_START);
            save();
        }
    }

    private void infer() {
        early.watcher().result(job.steps().timeZone()).ifPresent(interval -> running = start(interval, stored()));
    }

    /** A group that has no interval yet takes that of the derived series. */
    private void addInput(Derivation derivation, DerivedInput input) {
        sources.see(input.point().source(), tally.series());
        running = running == null ? start(derivation.interval(), stored()) : running;
        int before = running.derived().names().size();
        running.derived().add(derivation, input, lastSeenMillis);
        if (running.derived().names().size() > before) {
            save();
        }
    }

    private void replace(HistorySpan span) {
        if (running == null) {
            span.inferInterval(job.steps().timeZone()).ifPresent(interval -> running = start(interval, stored()));
        }
        if (running == null) {
            String cause = "the history of " + span.series().key()
                    + " has too few points to tell their interval; set the job's interval";
            context.steps().reject(span, Rejection.MALFORMED, cause);
            return;
        }
        // The live points show where the history must end.
        placeEarlyPoints(Integer.MAX_VALUE);
        running.clock().replace(span, running.derived().pendingFromMillis(), lastSeenMillis);
        save();
    }

    boolean has(String series) {
        return early.watcher().series().contains(series) || (running != null && running.has(series));
    }

    /** Empty if it has seen nothing new to close. */
    Optional<PendingClose> pendingClose(long nowMillis) {
        long closable = running == null ? ClockState.NEVER : running.clock().closable();
        boolean wanted = running == null ? early.end() > earlyAllowed : closable > mayCloseBefore;
        return wanted ? Optional.of(new PendingClose(this, nowMillis, closable, early.end())) : Optional.empty();
    }

    void allowClose(PendingClose close) {
        mayCloseBefore = Math.max(mayCloseBefore, close.closable());
        earlyAllowed = close.endEarly();
        sources.noteAllowedClose();
        if (running == null) {
            infer();
        }
    }

    /** Lets the wall clock end steps if the group was quiet when all input was last in. Returns whether it did. */
    boolean checkSilence(long settledMillis) {
        Timing timing = context.steps().timing();
        if (running == null
                || !early.isEmpty()
                || quietMillis(settledMillis) < timing.quietPeriod().toMillis()) {
            return false;
        }

        boolean flushed = quietMillis(settledMillis) >= timing.flushPeriod().toMillis();
        if (!running.clock().noteSilence(settledMillis, lastSeenMillis, flushed)) {
            return false;
        }
        mayCloseBefore = running.clock().closable();
        save();
        return true;
    }

    /** Returns whether a derived series, which may have been waiting for an input, can go on. */
    boolean noteSettled(long settledMillis) {
        return running != null && running.noteSettled(settledMillis, mayCloseBefore);
    }

    /** For the end of a file: the group was silent up to this event time. */
    void endAt(long epochMillis) {
        if (running != null && running.clock().noteEnd(epochMillis)) {
            mayCloseBefore = running.clock().closable();
        }
    }

    boolean hasStepsToClose() {
        return running != null
                && (!early.isEmpty()
                        || running.derived().hasWork(mayCloseBefore)
                        || running.canCloseBefore(mayCloseBefore));
    }

    /** The origin whose forecast its later steps wait for. */
    OptionalLong dueOrigin() {
        return running == null ? OptionalLong.empty() : running.issuer().dueOrigin();
    }

    /** One at a past origin holds up no step, and so comes after them. */
    boolean wantsForecast() {
        return running != null && (dueOrigin().isPresent() || (running.issuer().hasArrears() && !hasStepsToClose()));
    }

    /** Does a short piece of the closing, up to the next origin at most. */
    void closeSteps() {
        RunningGroup started = Objects.requireNonNull(running);
        if (!early.isEmpty()) {
            placeEarlyPoints(EARLY_POINTS_PER_TURN);
        } else if (started.derived().hasWork(mayCloseBefore)) {
            started.derived().work(mayCloseBefore, lastSeenMillis);
        } else {
            started.closeUpToOrigin(mayCloseBefore);
        }
        save();
    }

    /** Deletes the series whose keys pass the test, and returns them. */
    Set<String> forget(Predicate<String> test) {
        Set<String> gone = Stream.concat(seriesNames().stream(), early.watcher().series().stream())
                .filter(test)
                .collect(Collectors.toSet());
        if (!gone.isEmpty()) {
            early.removeAll(gone);
            if (running != null) {
                running.derived().forget(gone);
                running.clock().forget(gone);
            }
            save();
        }
        return gone;
    }

    void delete() {
        if (running != null) {
            running.derived().delete();
        }
        context.steps().store().deleteGroup(key, stored());
        models().of(job).forecaster().forget(key);
        running = null;
        early.clear();
        unload();
    }

    void unload() {
        context.counts().setWarmUp(key, 0);
        tally.update(Set.of());
        models().assignments().groupUnloaded(job.name(), key);
    }

    private void placeEarlyPoints(int most) {
        for (int i = 0; i < most && running != null && !early.isEmpty(); i++) {
            running.clock().add(early.remove(), lastSeenMillis);
        }
    }

    private RunningGroup start(Interval interval, StoredGroup stored) {
        return new RunningGroup(key, job, interval, stored, shared, loadedMillis);
    }

    private PartitionModels models() {
        return context.forecasts().models();
    }

    private StoredGroup stored() {
        return new StoredGroup(state(), running == null ? List.of() : running.histories());
    }

    private GroupState state() {
        Interval interval = running == null ? null : running.clock().grid().interval();
        ClockState clock =
                running == null ? ClockState.UNSTARTED : running.clock().state();
        return new GroupState(interval, clock, lastSeenMillis, early.first(), early.end());
    }

    private void save() {
        context.steps().store().putGroup(key, state());
        report();
    }

    private void report() {
        long steps = running == null || !running.clock().hasSteps()
                ? models().of(job).cadence().warmUpSteps() - early.watcher().points()
                : running.warmUpSteps();
        context.counts().setWarmUp(key, steps);
        tally.update(seriesNames());
    }
}
