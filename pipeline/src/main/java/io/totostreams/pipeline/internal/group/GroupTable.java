package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.alert.AlertPartition;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.RenamedAlerts;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.derived.DerivedPartition;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.series.GroupListing;
import io.totostreams.pipeline.internal.series.GroupState;
import io.totostreams.pipeline.internal.series.GroupStore.StoredGroup;
import io.totostreams.pipeline.internal.series.RenamedSeries;
import io.totostreams.pipeline.internal.series.StepContext;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Which groups one partition has: those that run, and those that are only stored. It finds each record its group. */
final class GroupTable {
    private static final Logger LOG = LoggerFactory.getLogger(GroupTable.class);

    /** Few enough that one turn does not outlast a transaction, or fill a producer's buffer. */
    private static final int GROUPS_PER_TURN = 64;

    /** For each series of a waiting group. Further points are rejected, and so kept in a topic instead. */
    private static final int MOST_QUEUED_POINTS = 1024;

    /** Loading a group reads its early points, so one that has more than this waits for a turn. */
    private static final int POINTS_READ_AT_START = 64;

    private static final Duration LATELY = Duration.ofDays(1);

    /** Hears of the groups that start to run without a record, and of those that are deleted. */
    record Listener(ObjLongConsumer<Group> onLoaded, Consumer<Group> onDeleted) {}

    /** What each of its groups needs of the partition. */
    record Shared(PartitionContext context, DerivedPartition derived, AlertPartition alerts) {}

    private final PartitionContext context;
    private final AlertPartition alerts;
    private final StepContext steps;
    private final Listener listener;

    private final Map<String, Group> groups = new HashMap<>();
    private final Admission admission;
    private final DerivedPartition derived;
    private final RetiredGroups retired;
    private final WaitingGroups waiting;
    private final Renames renames;

    /** Loads the stored groups that the instance has room for: first those that are likeliest to be live. */
    GroupTable(PartitionContext context, AlertPartition alerts, Listener listener, long nowMillis) {
        this.context = context;
        this.steps = context.steps();
        this.listener = listener;
        this.alerts = alerts;
        this.admission = new Admission(context, groups.values(), this::delete);
        this.derived = new DerivedPartition(steps.store().bytes());
        this.retired = new RetiredGroups(steps.store());
        this.waiting = new WaitingGroups(steps.store(), context.counts());
        this.renames = new Renames(context, alerts);
        steps.store().list(steps.replicaLabels()).entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.comparing(GroupListing::isUnproven)
                        .thenComparingLong(listing -> -listing.lastSeenMillis())))
                .forEach(stored -> sort(stored.getKey(), stored.getValue(), nowMillis));
        derived.deleteUnclaimed(key -> waiting.has(key) || renames.keys().contains(key));
        if (waiting.keys().anyMatch(key -> !hasRoomFor(key, waiting.get(key).orElseThrow()))) {
            LOG.warn(
                    "{} stored groups are not judged until there is room for them, and their points wait on disk: {}",
                    waiting.keys().count(),
                    admission.cause(nowMillis));
        }
    }

    Collection<Group> running() {
        return groups.values();
    }

    Optional<Group> find(String key) {
        return Optional.ofNullable(groups.get(key));
    }

    /** Gives the record to its group, and returns that. Null if it has been rejected, queued or sent on instead. */
    @Nullable
    Group add(String key, Routed arrived, long nowMillis) {
        String jobName = Job.nameIn(key);
        Job job = context.job(jobName);
        if (job == null) {
            steps.reject(
                    arrived,
                    Rejection.UNKNOWN_JOB,
                    "the job '" + jobName + "' was removed while the point was on its way");
            return null;
        }
        if (arrived instanceof RenamedAlerts renamed) {
            alerts.take(jobName, renamed);
            return null;
        }
        // One that was re-keyed before its labels counted as a replica's still has them.
        Routed routed = arrived.without(steps.replicaLabels());
        String ownKey = steps.replicaLabels().areOn(arrived.series()) ? job.groupOf(routed.series()) : key;
        if (!ownKey.equals(key)) {
            context.reroute().accept(ownKey, routed);
            return null;
        }
        if (renames.keys().contains(key)) {
            rename(key, nowMillis);
        }
        Group group = waiting.has(key) ? wake(key, job, routed, nowMillis) : admit(key, job, routed, nowMillis);
        if (group != null) {
            group.add(routed, nowMillis);
            admission.note(group);
        }
        return group;
    }

    /** Does a short piece of the renaming, and loads what there is room for now. */
    void upkeep(long nowMillis) {
        renames.sendAlerts(GROUPS_PER_TURN);
        if (!renames.keys().isEmpty()) {
            renames.keys().stream().limit(GROUPS_PER_TURN).toList().forEach(key -> rename(key, nowMillis));
        }
        for (int turn = 0; turn < GROUPS_PER_TURN && !waiting.isEmpty(); turn++) {
            String key = waiting.keys().findFirst().orElseThrow();
            // A silent one must not take a place that was freed for a live series.
            if (!hasRoomFor(key, waiting.get(key).orElseThrow())
                    || !(waiting.isLive(key) || admission.hasRoomToSpare())) {
                return;
            }
            load(key, waiting.remove(key), nowMillis);
        }
    }

    boolean isRenaming() {
        return !renames.isDone();
    }

    /** All input from before this wall-clock time is in. */
    void noteSettled(long millis) {
        retired.expire(millis);
        waiting.expire(millis, steps.timing().expireAfter()).forEach(derived::delete);
        admission.noteSettled(millis);
    }

    /** Of all its groups, running or not. */
    Stream<String> keys() {
        return Stream.of(groups.keySet().stream(), retired.keys().stream(), renames.keys().stream(), waiting.keys())
                .flatMap(Function.identity());
    }

    /** Returns the series of the group that it has deleted. */
    Set<String> forget(String key, JobSelection selection, long nowMillis) {
        if (renames.keys().contains(key)) {
            rename(key, nowMillis);
        }
        // One that waits is loaded only if it has something to forget, since the instance is full.
        Group group = waiting.get(key)
                .filter(listing -> selection.match() == null
                        || steps.store().load(key, listing).members().stream()
                                .anyMatch(series -> selection.covers(
                                        selection.job(), series.id().key())))
                .map(listing -> load(key, waiting.remove(key), nowMillis))
                .orElse(groups.get(key));
        if (group == null) {
            return retired.forget(key, selection);
        }
        Set<String> gone = group.forget(series -> selection.covers(selection.job(), series));
        if (selection.match() == null || (!gone.isEmpty() && group.seriesNames().isEmpty())) {
            delete(group);
        }
        return gone;
    }

    void delete(Group group) {
        group.delete();
        remove(group);
    }

    void close() {
        groups.values().forEach(Group::unload);
        waiting.clear();
    }

    private void sort(String key, GroupListing listing, long nowMillis) {
        if (context.job(Job.nameIn(key)) == null) {
            retired.add(key, listing);
        } else if (listing.hasReplicaLabels()) {
            renames.add(key, listing);
        } else {
            loadOrWait(key, listing, nowMillis);
        }
    }

    private void rename(String key, long nowMillis) {
        renames.carryOut(key, jobOf(key))
                .ifPresentOrElse(rest -> loadOrWait(key, rest, nowMillis), () -> derived.delete(key));
    }

    private void loadOrWait(String key, GroupListing listing, long nowMillis) {
        boolean hasQueue = listing.earlyPoints() > POINTS_READ_AT_START;
        if (!hasQueue && hasRoomFor(key, listing)) {
            load(key, listing, nowMillis);
        } else {
            waiting.add(key, listing, hasQueue && nowMillis - listing.lastSeenMillis() < LATELY.toMillis());
        }
    }

    private boolean hasRoomFor(String key, GroupListing listing) {
        return admission.hasRoomFor(listing.series(), nameChars(key, listing));
    }

    /** Loads a waiting group for a record, if silent series give it room. Otherwise the record waits too. */
    private @Nullable Group wake(String key, Job job, Routed routed, long nowMillis) {
        if (routed.isStaleMarker()) {
            return null;
        }
        GroupListing listing = waiting.remove(key);
        if (routed instanceof RenamedSeries
                || admission.makeRoomFor(listing.series(), nameChars(key, listing), true, null)) {
            load(key, listing, nowMillis);
            return admit(key, job, routed, nowMillis);
        }
        waiting.add(key, listing, true);
        alerts.keepAlive(new JobSeries(job.name(), routed.series().key()));
        if (!(routed instanceof RoutedPoint point
                && steps.store().queue(key, point, (long) MOST_QUEUED_POINTS * listing.series(), nowMillis))) {
            steps.reject(routed, Rejection.TOO_MANY_SERIES, admission.cause(nowMillis));
        }
        return null;
    }

    private @Nullable Group admit(String key, Job job, Routed routed, long nowMillis) {
        Group group = groups.get(key);
        String series = routed.series().key();
        boolean isKnown = group != null && group.has(series);
        if (routed.isStaleMarker()) {
            return isKnown ? group : null;
        }
        // A renamed series has just given up its place under the old name.
        boolean fits = isKnown || routed instanceof RenamedSeries || admission.hasRoomFor(1, series.length());
        if (!fits && !admission.makeRoomFor(routed.series(), group)) {
            steps.reject(routed, Rejection.TOO_MANY_SERIES, admission.cause(nowMillis));
            return null;
        }
        if (group != null
                && routed instanceof RenamedSeries renamed
                && group.running().filter(own -> own.givesWayTo(renamed)).isPresent()) {
            delete(group);
            group = null;
        }
        return group != null
                ? group
                : start(
                        key,
                        new StoredGroup(GroupState.fresh(job.steps().interval(), nowMillis), List.of()),
                        nowMillis);
    }

    private Group load(String key, GroupListing listing, long nowMillis) {
        Group group = start(key, steps.store().load(key, listing), nowMillis);
        admission.note(group);
        listener.onLoaded().accept(group, nowMillis);
        return group;
    }

    private Group start(String key, StoredGroup stored, long nowMillis) {
        Group group = new Group(key, jobOf(key), new Shared(context, derived, alerts), stored, nowMillis);
        groups.put(group.key(), group);
        return group;
    }

    private void remove(Group group) {
        groups.remove(group.key());
        admission.forget(group);
        listener.onDeleted().accept(group);
    }

    private Job jobOf(String key) {
        return Objects.requireNonNull(context.job(Job.nameIn(key)));
    }

    /** A group that has only early points has no stored names, and its key is the best guess. */
    private static long nameChars(String key, GroupListing listing) {
        return listing.nameChars() > 0 ? listing.nameChars() : key.length() - key.indexOf('/') - 1;
    }
}
