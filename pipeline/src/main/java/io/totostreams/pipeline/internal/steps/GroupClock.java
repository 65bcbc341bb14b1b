package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.output.Rejection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A group's series on its grid. It stores points, works out which steps are over, closes them when it is told to, and
 * tells its listeners. It needs no model.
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
    private final List<StepListener> listeners = new ArrayList<>(2);
    private int maxMembers;

    /** A long silence has shown that the steps before this one will get no more points, however few they have. */
    private long flushedBefore = NEVER;

    // ClockState explains these.
    private long firstStep;
    private long endStep;
    private long closable;
    private long closed;
    private int retainedSteps;

    public GroupClock(String key, Job job, Grid grid, StepContext context, GroupStore.StoredGroup stored) {
        ClockState state = stored.state().clock();
        this.key = key;
        this.job = job;
        this.grid = grid;
        this.context = context;
        this.graceMillis = job.steps().graceMillis(grid.interval());
        this.retention = new Retention(job, grid);
        this.closer = new StepCloser(grid, job.steps().aggregation(), listeners);
        this.zeros = new ZeroFill(job.steps().emptyAsZero(), grid);
        this.maxMembers = context.limits().maxGroupSize();
        this.firstStep = state.firstStep();
        this.endStep = state.endStep();
        this.closable = state.closable();
        this.closed = state.closed();
        this.retainedSteps = state.retainedSteps();
        for (StoredSeries series : stored.members()) {
            members.put(series.id().key(), new GroupMember(job.name(), series));
            series.lastObserved(endStep, Long.MAX_VALUE).ifPresent(step -> endStep = step + 1);
        }
    }

    public void addListener(StepListener listener) {
        listeners.add(listener);
    }

    /**
     * Keeps at least this much history from now on. Only the job's own {@code context} can lower that again, so a spell
     * under a model that reads less deletes nothing that a rollback needs.
     */
    public void retainAtLeast(int steps) {
        retainedSteps = Objects.requireNonNullElse(job.forecasts().context(), Math.max(retainedSteps, steps));
    }

    /** Rejects new series beyond this many, or beyond {@code maxGroupSize} if that is fewer. */
    public void limitMembers(long count) {
        maxMembers = (int) Math.min(context.limits().maxGroupSize(), count);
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
        RoutedPoint point = new OriginSplitter(members, job, grid).place(arrived);
        GroupMember member = memberFor(point);
        // One point from a fast clock must not make the right ones after it late.
        long seenMillis = Math.min(
                point.epochMillis(), nowMillis + context.timing().clockLead().toMillis());
        if (member == null || !admit(point, member, grid.step(seenMillis))) {
            return false;
        }
        boolean isNew = members.putIfAbsent(member.subject().series(), member) == null;
        long firstBefore = firstStep;
        closer.notePoint(member, grid.step(point.epochMillis()), closed);
        member.history()
                .add(
                        point.reading(),
                        grid,
                        job.steps().aggregation(),
                        (step, value) -> stepChanged(member, step, value));
        member.declare(point);
        closable = Math.max(closable, grid.step(seenMillis - graceMillis));
        return isNew || firstStep != firstBefore;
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
        long end = flushed ? Math.max(endStep, zeros.endBySilence(members.values(), endStep, lastSeenMillis)) : endStep;
        long over = closable < end ? Math.min(end, grid.step(nowMillis - graceMillis)) : closable;
        if (over > closable && !flushed) {
            for (GroupMember member : members.values()) {
                over = closer.unfinishedStep(member, closable, over).orElse(over);
            }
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

    /** Null if the point was rejected. A new member is not yet among the others. */
    private @Nullable GroupMember memberFor(RoutedPoint point) {
        Optional<Kind> named = job.steps().kinds().of(point.series().metric());
        Kind kind = named.orElse(point.kind());
        String series = point.series().key();
        GroupMember member = members.get(series);
        if (member != null && member.history().kind() == kind) {
            return member;
        }
        if (member != null && named.isEmpty()) {
            context.reject(
                    point,
                    Rejection.WRONG_KIND,
                    "the group " + key + " has this series as a "
                            + member.history().kind().label() + ", and the point is a " + kind.label()
                            + "; name the metric under the job's counters, deltas or gauges to settle it");
            return null;
        }
        if (member != null) {
            // The job now names another kind, and a history of levels cannot be continued by rates.
            clear(member);
        } else if (members.size() >= maxMembers && !dropDormantMember()) {
            context.rejectAsFull(point, key, members.size());
            return null;
        }
        return new GroupMember(job.name(), context.store().newSeries(key, point.series(), kind));
    }

    /** A series that is only remembered gives its place in a full group to one that reports. */
    private boolean dropDormantMember() {
        Optional<GroupMember> dormant = members.values().stream()
                .filter(member -> member.history().isDormant())
                .findFirst();
        dormant.ifPresent(this::clear);
        return dormant.isPresent();
    }

    private void clear(GroupMember member) {
        member.history().clear();
        members.remove(member.subject().series());
        listeners.forEach(listener -> listener.cleared(member));
    }

    /** Rejects a point that is too old to be placed, or one of too many with its time. */
    private boolean admit(RoutedPoint point, GroupMember member, long seenStep) {
        long newest = Math.max(closed, member.follow(point.source(), seenStep));
        long oldest = newest == NEVER ? NEVER : newest - retainedSteps;
        if (member.history().kind() != Kind.GAUGE && closed != NEVER) {
            oldest = Math.max(oldest, closed - Kind.MAX_GAP_STEPS);
        }
        if (grid.step(point.epochMillis()) < oldest) {
            context.reject(
                    point,
                    Rejection.TOO_OLD,
                    "the group " + key + " takes points of this series from " + grid.start(oldest)
                            + " on, and the point is older");
            return false;
        }
        if (member.history().readingsAt(point.epochMillis()) > context.limits().maxPointsAtOneTime()) {
            context.rejectAsStuck(point, key);
            return false;
        }
        return true;
    }

    private void stepChanged(GroupMember member, long step, double value) {
        if (step < closed) {
            listeners.forEach(listener -> listener.corrected(member, step, value));
        }
        firstStep = Math.min(firstStep, step);
        endStep = Math.max(endStep, step + 1);
    }
}
