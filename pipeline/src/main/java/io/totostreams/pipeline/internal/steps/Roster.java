package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.output.Rejection;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decides which series a group has, and of what kind each is. */
final class Roster {
    /** Metadata that comes within this time of a series' first point may still change its kind. */
    private static final Duration GUESS_LASTS = Duration.ofMinutes(10);

    private final String key;
    private final Job job;
    private final Grid grid;
    private final StepContext context;
    private final Map<String, GroupMember> members;
    private final List<StepListener> listeners;
    private int maxMembers;

    /** It shares the clock's members and listeners. */
    Roster(
            String key,
            Job job,
            Grid grid,
            StepContext context,
            Map<String, GroupMember> members,
            List<StepListener> listeners) {
        this.key = key;
        this.job = job;
        this.grid = grid;
        this.context = context;
        this.members = members;
        this.listeners = listeners;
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
        boolean yields = named.isEmpty() && point.kindSource() == KindSource.GUESSED;
        if (member != null && (member.history().kind() == kind || yields)) {
            return member;
        }
        if (member != null && named.isEmpty() && !overrulesGuess(point, member.history())) {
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

    /** A series that is only remembered gives its place in a full group to one that reports. */
    private boolean dropDormantMember() {
        Optional<GroupMember> dormant = members.values().stream()
                .filter(member -> member.history().isDormant())
                .findFirst();
        dormant.ifPresent(this::clear);
        return dormant.isPresent();
    }

    void clear(GroupMember member) {
        member.history().clear();
        members.remove(member.subject().series());
        listeners.forEach(listener -> listener.cleared(member));
    }

    private boolean overrulesGuess(RoutedPoint point, StoredSeries series) {
        long youngFrom = grid.step(point.epochMillis() - GUESS_LASTS.toMillis()) - 1;
        return point.kindSource() == KindSource.ANNOUNCED
                && series.archive().isEmpty()
                && series.lastObserved(ClockState.NEVER, youngFrom).isEmpty();
    }
}
