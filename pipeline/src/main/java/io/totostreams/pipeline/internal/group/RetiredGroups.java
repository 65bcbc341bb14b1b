package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.series.GroupListing;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.GroupStore.StoredGroup;
import io.totostreams.pipeline.internal.series.StoredSeries;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The stored groups of jobs that have left the settings. They are kept for a while, in case that was a mistake. */
final class RetiredGroups {
    private static final Duration KEPT = Duration.ofDays(7);

    private final GroupStore store;
    private final Map<String, GroupListing> groups = new HashMap<>();

    RetiredGroups(GroupStore store) {
        this.store = store;
    }

    void add(String key, GroupListing group) {
        groups.put(key, group);
    }

    Set<String> keys() {
        return groups.keySet();
    }

    void expire(long nowMillis) {
        groups.entrySet().removeIf(group -> {
            boolean old = nowMillis - group.getValue().lastSeenMillis() > KEPT.toMillis();
            if (old) {
                store.deleteGroup(group.getKey(), store.load(group.getKey(), group.getValue()));
            }
            return old;
        });
    }

    /** Returns the series of the group that it has deleted. */
    Set<String> forget(String key, JobSelection selection) {
        GroupListing listing = groups.get(key);
        if (listing == null) {
            return Set.of();
        }
        StoredGroup group = store.load(key, listing);
        List<StoredSeries> gone = group.members().stream()
                .filter(series -> selection.covers(Job.nameIn(key), series.id().key()))
                .toList();
        gone.forEach(StoredSeries::clear);
        group.members().removeAll(gone);
        if (selection.match() == null || (!gone.isEmpty() && group.members().isEmpty())) {
            store.deleteGroup(key, group);
            groups.remove(key);
        }
        return gone.stream().map(series -> series.id().key()).collect(Collectors.toSet());
    }
}
