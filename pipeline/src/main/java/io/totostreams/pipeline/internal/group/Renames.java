package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alert.AlertPartition;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.series.EarlyPoints;
import io.totostreams.pipeline.internal.series.GroupListing;
import io.totostreams.pipeline.internal.series.GroupState;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.GroupStore.StoredGroup;
import io.totostreams.pipeline.internal.series.RenamedSeries;
import io.totostreams.pipeline.internal.series.StoredSeries;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * The stored groups whose series have a replica label. Without it they belong to other groups, and so mostly to other
 * partitions, where their history is sent.
 */
final class Renames {
    private final PartitionContext context;
    private final Map<String, GroupListing> groups = new LinkedHashMap<>();

    private final AlertPartition alerts;

    /** They go apart from their groups, which they may have outlived. */
    private final Deque<JobSeries> withAlerts = new ArrayDeque<>();

    Renames(PartitionContext context, AlertPartition alerts) {
        this.context = context;
        this.alerts = alerts;
        alerts.store().series().stream()
                .filter(id -> context.steps().replicaLabels().areOn(id.series()) && context.job(id.job()) != null)
                .forEach(withAlerts::add);
    }

    boolean isDone() {
        return groups.isEmpty() && withAlerts.isEmpty();
    }

    /** Sends off the alerts and the charts of so many series. */
    void sendAlerts(int most) {
        for (int sent = 0; sent < most && !withAlerts.isEmpty(); sent++) {
            JobSeries id = withAlerts.remove();
            SeriesId name = context.steps().replicaLabels().droppedFrom(SeriesId.parse(id.series()));
            String group = Objects.requireNonNull(context.job(id.job())).groupOf(name);
            alerts.rename(id, name).ifPresent(renamed -> context.reroute().accept(group, renamed));
        }
    }

    void add(String key, GroupListing group) {
        groups.put(key, group);
    }

    Set<String> keys() {
        return groups.keySet();
    }

    /** Sends off one group's series. Returns what is left of it, if its key does not depend on their labels. */
    Optional<GroupListing> carryOut(String key, Job job) {
        GroupStore store = context.steps().store();
        ReplicaLabels labels = context.steps().replicaLabels();
        GroupListing listing = Objects.requireNonNull(groups.remove(key));
        StoredGroup stored = store.load(key, listing);
        GroupState state = stored.state();
        for (StoredSeries series : stored.members()) {
            if (labels.areOn(series.id())) {
                SeriesId id = labels.droppedFrom(series.id());
                RenamedSeries.of(series, id, Objects.requireNonNull(state.interval()), state.clock())
                        .forEach(piece -> context.reroute().accept(job.groupOf(id), piece));
                series.clear();
            }
        }
        EarlyPoints early = new EarlyPoints(context.steps(), key, state);
        while (!early.isEmpty()) {
            RoutedPoint point = early.remove().without(labels);
            context.reroute().accept(job.groupOf(point.series()), point);
        }
        GroupState emptied =
                new GroupState(state.interval(), state.clock(), state.lastSeenMillis(), early.first(), early.end());
        if (job.selection().groupBy() == null) {
            store.deleteGroup(key, new StoredGroup(emptied, List.of()));
            return Optional.empty();
        }
        store.putGroup(key, emptied);
        return Optional.of(listing);
    }
}
