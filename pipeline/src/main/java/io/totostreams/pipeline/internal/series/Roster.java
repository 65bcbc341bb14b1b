package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decides which series a group has, of what kind each is, and which points they take. */
final class Roster {
    /** Within this time of a series' first point, metadata changes its kind even if earlier metadata gave it. */
    private static final Duration GUESS_LASTS = Duration.ofMinutes(10);

    private final String key;
    private final Job job;
    private final Grid grid;
    private final StepContext context;
    private final Map<String, GroupMember> members;
    private final StepHandler handler;
    private int maxMembers;

    /** It shares the clock's members. */
    Roster(String key, Job job, Grid grid, StepContext context, Map<String, GroupMember> members, StepHandler handler) {
        this.key = key;
        this.job = job;
        this.grid = grid;
        this.context = context;
        this.members = members;
        this.handler = handler;
        this.maxMembers = context.limits().maxGroupSize();
    }

    void limitTo(long count) {
        maxMembers = (int) Math.min(context.limits().maxGroupSize(), count);
    }

    /** Null if the point was rejected. A new member is not yet among the others. */
    @Nullable
    GroupMember memberFor(RoutedPoint point) {
        Optional<Kind> named = job.steps().kinds().of(point.series().metric());
        Kind kind = named.orElse(point.kind());
        String series = point.series().key();
        GroupMember member = members.get(series);
        boolean yields = named.isEmpty() && member != null && yields(point, member.history());
        if (member != null && (member.history().kind() == kind || yields)) {
            return member;
        }
        if (member != null && named.isEmpty() && point.kindSource() == KindSource.STATED) {
            context.reject(
                    point,
                    Rejection.WRONG_KIND,
                    "the group " + key + " has this series as a "
                            + member.history().kind().label() + ", and the point is a " + kind.label()
                            + "; name the metric under the job's counters, deltas or gauges to settle it");
            return null;
        }
        if (member != null) {
            // The kind has changed, and a history of levels cannot be continued by rates.
            clear(member);
        } else if (members.size() >= maxMembers && !dropDormantMember()) {
            context.rejectAsFull(point, key, members.size());
            return null;
        }
        return new GroupMember(job.name(), context.store().newSeries(key, point.series(), kind));
    }

    /** Null if it was rejected. Its kind outranks one that was guessed from the new name's first points. */
    @Nullable
    GroupMember memberFor(RenamedSeries renamed) {
        Kind kind = renamed.name().kind();
        GroupMember known = members.get(renamed.series().key());
        if (known != null
                && known.history().kind() != kind
                && known.history().sender().kindIsGuessed()
                && known.history().archive().isEmpty()) {
            clear(known);
        }
        GroupMember member = memberFor(renamed.name());
        if (member != null && member.history().kind() != kind) {
            context.reject(
                    renamed,
                    Rejection.WRONG_KIND,
                    "its history is that of a " + kind.label() + ", and "
                            + renamed.series().key() + " is now a "
                            + member.history().kind().label());
            return null;
        }
        return member;
    }

    /** A series that is only remembered gives its place in a full group to one that reports. */
    private boolean dropDormantMember() {
        Optional<GroupMember> dormant = members.values().stream()
                .filter(member -> member.history().isDormant())
                .findFirst();
        dormant.ifPresent(this::clear);
        return dormant.isPresent();
    }

    /** For a series whose history has been rewritten. Nothing that is held of the old member outlives that. */
    GroupMember renew(GroupMember member, long fromStep) {
        GroupMember renewed = new GroupMember(job.name(), member.history());
        members.put(renewed.subject().series(), renewed);
        handler.replaced(renewed, fromStep);
        return renewed;
    }

    void clear(GroupMember member) {
        member.history().clear();
        members.remove(member.subject().series());
        handler.cleared(member);
    }

    /** Whether the point takes its series' kind. Senders that disagree must not keep wiping its history. */
    private boolean yields(RoutedPoint point, StoredSeries series) {
        if (point.kindSource() != KindSource.ANNOUNCED || point.kind() == series.kind()) {
            return point.kindSource() == KindSource.GUESSED;
        }
        long youngFrom = grid.step(point.epochMillis() - GUESS_LASTS.toMillis()) - 1;
        return !series.sender().kindIsGuessed()
                && (!series.archive().isEmpty()
                        || series.lastObserved(ClockState.NEVER, youngFrom).isPresent());
    }

    /** The point as its series takes it, or null if it is from a standby replica. */
    @Nullable
    RoutedPoint elect(RoutedPoint point, GroupMember member) {
        if (point.replica() == 0) {
            return point;
        }
        Election before = context.store().getElection(member.history().number());
        Election after = Election.after(before, point);
        if (after == null) {
            return null;
        }
        context.store().putElection(member.history().number(), after);
        // Replicas that each count something of their own have totals that do not continue each other.
        return before == null || before.isContinuedBy(point) ? point : point.asFirst();
    }

    /** A standby's marker says only that its own scrape has failed. */
    void markStale(RoutedPoint marker) {
        GroupMember member = members.get(marker.series().key());
        if (member != null
                && Election.after(context.store().getElection(member.history().number()), marker) != null) {
            member.markStale(marker.epochMillis(), grid);
        }
    }

    /** Rejects a point that is too old to be placed, or one of too many with its time. */
    boolean admit(RoutedPoint point, GroupMember member, long seenStep, long closed, int retainedSteps) {
        long newest = Math.max(closed, member.follow(point.source(), seenStep));
        long oldest = newest == ClockState.NEVER ? ClockState.NEVER : newest - retainedSteps;
        if (member.history().kind() != Kind.GAUGE && closed != ClockState.NEVER) {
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
}
