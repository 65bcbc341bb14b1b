package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * A group's series on its grid. It stores points, works out which steps are over, closes them when it is told to, and
 * hands them on. It needs no model.
 */
public final class GroupClock {
    private static final long NEVER = ClockState.NEVER;

    private final String key;
    private final Job job;
    private final Grid grid;
    private final StepContext context;
    private final long graceMillis;
    private final Retention retention;
    private final StepCloser closer;
    private final ZeroFill zeros;
    private final Map<String, GroupMember> members = new TreeMap<>();
    private final StepHandler handler;
    private final Roster roster;

    /** The step after the newest that {@link #noteTime} has been told of. */
    private long notedEnd = NEVER;

    /** A long silence has shown that the steps before this one will get no more points, however few they have. */
    private long flushedBefore = NEVER;

    // ClockState explains these.
    private long firstStep;
    private long endStep;
    private long closable;
    private long closed;
    private int retainedSteps;

    public GroupClock(
            String key, Job job, Grid grid, StepContext context, GroupStore.StoredGroup stored, StepHandler handler) {
        ClockState state = stored.state().clock();
        this.key = key;
        this.job = job;
        this.grid = grid;
        this.context = context;
        this.handler = handler;
        this.graceMillis = job.steps().graceMillis(grid.interval());
        this.retention = new Retention(job, grid);
        this.closer = new StepCloser(grid, job.steps().aggregation(), handler);
        this.zeros = new ZeroFill(job.steps().emptyAsZero(), grid);
        this.roster = new Roster(key, job, grid, context, members, handler);
        this.firstStep = state.firstStep();
        this.endStep = state.endStep();
        this.closable = state.closable();
        this.closed = state.closed();
        this.retainedSteps = state.retainedSteps();
        for (StoredSeries series : stored.members()) {
            GroupMember member = new GroupMember(job.name(), series);
            members.put(member.subject().series(), member);
            series.lastObserved(endStep, Long.MAX_VALUE).ifPresent(step -> endStep = step + 1);
        }
    }

    /**
     * Keeps at least this much history from now on. Only the job's own {@code context} can lower that again, so a spell
     * under a model that reads less deletes nothing that a rollback needs.
     */
    public void retainAtLeast(int steps) {
        retainedSteps = Objects.requireNonNullElse(job.forecasts().context(), Math.max(retainedSteps, steps));
        TotalsRule totals = job.totals();
        if (totals != null && totals.fault(grid.interval()).isEmpty()) {
            retainedSteps = Math.max(retainedSteps, totals.stepsKept(grid.interval()) + refresh());
        }
    }

    /** Rejects new series beyond this many, or beyond {@code maxGroupSize} if that is fewer. */
    public void limitMembers(long count) {
        roster.limitTo(count);
    }

    public ClockState state() {
        return new ClockState(firstStep, endStep, closable, closed, retainedSteps);
    }

    public String key() {
        return key;
    }

    public Job job() {
        return job;
    }

    /** The steps between its forecasts. */
    public int refresh() {
        return job.forecasts().refreshAt(grid.interval());
    }

    public Grid grid() {
        return grid;
    }

    /** By their series' keys, in order. */
    public Map<String, GroupMember> members() {
        return Collections.unmodifiableMap(members);
    }

    public boolean hasSteps() {
        return endStep != NEVER;
    }

    public long firstStep() {
        return firstStep;
    }

    /** The oldest step that has not closed. */
    public long firstOpenStep() {
        return closed == NEVER ? firstStep : closed;
    }

    /** Steps before this one are over, as far as the points and the silences so far can tell. */
    public long closable() {
        return closable;
    }

    /** How far back the longest history of its series reaches, be that steps or seasonal history. */
    public long retainedMillis() {
        return members.values().stream()
                .mapToLong(member -> retention.keptMillis(member.history()))
                .reduce(grid.interval().meanMillis() * retainedSteps, Math::max);
    }

    /**
     * Stores the point or rejects it. Returns whether the clock's state must be stored now. Mostly that can wait for
     * the next close: after a restart the series tell where they end, and a point or a silence tells what may close.
     */
    public boolean add(RoutedPoint arrived, long nowMillis) {
        if (arrived.isStaleMarker()) {
            roster.markStale(arrived);
            return false;
        }
        RoutedPoint placed = new OriginSplitter(members, job, grid).place(arrived);
        GroupMember member = roster.memberFor(placed);
        long seenMillis = seenMillis(placed.epochMillis(), nowMillis);
        if (member == null || !roster.admit(placed, member, grid.step(seenMillis), closed, retainedSteps)) {
            return false;
        }
        RoutedPoint point = roster.elect(placed, member);
        if (point == null) {
            return false;
        }
        boolean isNew = members.putIfAbsent(member.subject().series(), member) == null;
        long firstBefore = firstStep;
        StoredSeries history = member.history();
        StoredSeries.StepConsumer onChange = (step, value) -> stepChanged(member, step, value);
        if (!(job.steps().restated()
                && member.restate(point.reading(), grid, job.steps().aggregation(), onChange))) {
            closer.notePoint(member, point.reading(), closed);
            history.add(point.reading(), grid, job.steps().aggregation(), onChange);
        }
        member.declare(point);
        closable = Math.max(closable, grid.step(seenMillis - graceMillis));
        return isNew || firstStep != firstBefore;
    }

    /**
     * Moves the clock as a point would. An input of a derived series does so, though its step gets a value only when it
     * closes.
     */
    public void noteTime(long epochMillis, long nowMillis) {
        notedEnd = Math.max(notedEnd, grid.step(epochMillis) + 1);
        closable = Math.max(closable, grid.step(seenMillis(epochMillis, nowMillis) - graceMillis));
    }

    /**
     * Replaces a stretch of a series' history, or rejects it. The steps up to its end count as closed, and are
     * not judged. Open steps that have live points stay as they are, and so do all after them.
     *
     * @param liveFromMillis the time of the oldest input that waits for a derived series
     */
    public void replace(HistorySpan span, long liveFromMillis, long nowMillis) {
        GroupMember member = roster.memberFor(span.first());
        if (member == null) {
            return;
        }
        long end = Math.min(
                grid.step(span.cover().toMillis() - 1) + 1,
                grid.step(Math.min(liveFromMillis, nowMillis - graceMillis)));
        for (GroupMember other : members.values()) {
            end = Math.min(end, SpanWriter.firstValueFrom(other.history(), closed));
        }
        closed = Math.max(closed, end);
        closable = Math.max(closable, closed);
        // A revision reads the context of a forecast that is up to a horizon old.
        long keptFrom = closed - retainedSteps - job.forecasts().horizon();
        firstStep = Math.min(
                firstStep,
                new SpanWriter(member.history(), grid, job.steps().aggregation(), retention)
                        .write(span, keptFrom, closed));
        if (member.history().isEmpty()) {
            members.remove(member.subject().series());
            return;
        }
        members.put(member.subject().series(), member);
        member.declare(span.first());
        endStep = Math.max(
                endStep, member.history().lastObserved(NEVER, closed).orElse(Math.min(firstStep, closed - 1)) + 1);
        handler.replaced(member, grid.step(span.cover().fromMillis()));
    }

    /**
     * For a group that has fallen silent: lets the wall clock end the steps that have points or count as 0, and none
     * beyond. Returns whether that made more steps closable.
     *
     * @param flushed whether the silence has outlasted a collector's pause, so that unfinished steps will stay as they
     *     are
     */
    public boolean noteSilence(long nowMillis, long lastSeenMillis, boolean flushed) {
        members.values().forEach(member -> closer.closeLaggingSteps(member, closed, flushed));
        // Only a silence that has outlasted a collector's pause shows that nothing happened.
        long zerosEnd = flushed ? zeros.endBySilence(members.values(), endStep, lastSeenMillis) : NEVER;
        long end = Math.max(Math.max(endStep, notedEnd), zerosEnd);
        long over = closable < end ? Math.min(end, grid.step(nowMillis - graceMillis)) : closable;
        for (GroupMember member : over > closable ? members.values() : List.<GroupMember>of()) {
            over = Math.min(over, member.awaitedStep(nowMillis - lastSeenMillis, grid));
            over = flushed
                    ? over
                    : closer.unfinishedStep(member, closable, over).orElse(over);
        }
        if (over <= closable) {
            return false;
        }
        closable = over;
        flushedBefore = flushed ? over : flushedBefore;
        return true;
    }

    /** For the end of a file: lets the steps up to it close, if they count as 0. Returns whether there are any. */
    public boolean noteEnd(long epochMillis) {
        return job.steps().emptyAsZero() && noteSilence(epochMillis + graceMillis, Long.MIN_VALUE / 2, true);
    }

    /** Closes the open steps before this one, which must not be beyond {@link #closable}. */
    public void closeBefore(long step) {
        long from = firstOpenStep();
        closed = step;
        for (GroupMember member : members.values()) {
            zeros.fill(member.history(), from, closed, (filled, zero) -> endStep = Math.max(endStep, filled + 1));
            closer.close(member, from, closed, closed <= flushedBefore);
        }
    }

    /** Closes at once, up to {@code limit}, the empty steps that come next. */
    public void skipGap(long limit) {
        long from = closed;
        closed = members.values().stream()
                .mapToLong(member -> member.history().emptyUntil(from))
                .reduce(limit, Math::min);
    }

    /** Deletes the history that a forecast at this origin would not retain, and the series that have no other. */
    public void trimFor(long origin) {
        // The cut moves in whole gaps, so that most calls find nothing to do without searching the store.
        long readingsFrom =
                grid.startMillis(closed - Math.floorMod(closed, Kind.MAX_GAP_STEPS) - 2L * Kind.MAX_GAP_STEPS);
        for (GroupMember member : members.values()) {
            Lag lag = member.history().lag();
            member.history()
                    .forgetReadingsBefore(Math.min(readingsFrom, zeros.firstNeededMillis(member.history(), closed)));
            retention.trim(
                    member.history(), Math.min(origin - retainedSteps, lag == null ? origin : lag.nextStep()), origin);
        }
        members.values().removeIf(member -> member.history().isEmpty());
    }

    /** Hands on the stale markers that have stood for a while, by this wall-clock time. */
    public void checkStaleMarkers(long nowMillis) {
        for (GroupMember member : members.values()) {
            if (member.turnsStale(nowMillis, grid)) {
                handler.stopped(member, Objects.requireNonNull(member.staleAt()));
            }
        }
    }

    /** Gives a series the history that it had under another name. Its own values stay. */
    public void adopt(RenamedSeries renamed) {
        GroupMember member = roster.memberFor(renamed);
        if (member == null) {
            return;
        }
        ClockState former = renamed.clock();
        closed = Math.max(closed, former.closed());
        closable = Math.max(closable, closed);
        firstStep = Math.min(firstStep, former.firstStep());
        endStep = Math.max(endStep, former.endStep());
        retainAtLeast(former.retainedSteps());
        renamed.fill(member.history(), endStep);
        roster.renew(member, firstStep).declare(renamed.name());
    }

    /** Divides all of a series' history. Its detector learns afresh from that. */
    public void divide(String series, long divisor) {
        Optional.ofNullable(members.get(series)).ifPresent(member -> {
            Rescaling.divide(member.history(), divisor);
            roster.renew(member, firstStep);
        });
    }

    /** Deletes all that is stored of the series with these keys. */
    public void forget(Set<String> series) {
        series.forEach(key -> Optional.ofNullable(members.get(key)).ifPresent(roster::clear));
    }

    /** One point from a fast clock must not make the right ones after it late. */
    private long seenMillis(long epochMillis, long nowMillis) {
        return Math.min(epochMillis, nowMillis + context.timing().clockLead().toMillis());
    }

    private void stepChanged(GroupMember member, long step, double value) {
        if (step < closed) {
            handler.corrected(member, step, value);
        }
        firstStep = Math.min(firstStep, step);
        endStep = Math.max(endStep, step + 1);
    }
}
