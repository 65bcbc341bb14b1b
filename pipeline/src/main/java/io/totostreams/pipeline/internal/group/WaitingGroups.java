package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.series.GroupListing;
import io.totostreams.pipeline.internal.series.GroupStore;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The stored groups that the instance has no room for. They stay on disk, whole, until it has. */
final class WaitingGroups {
    /** As long as a seasonal history reaches back by default. */
    private static final Duration KEPT = Duration.ofDays(35);

    private final GroupStore store;
    private final InstanceCounts counts;

    /** Those that have had a point meanwhile. Only they are counted, since nothing is missed of the others. */
    private final Map<String, GroupListing> live = new LinkedHashMap<>();

    private final Map<String, GroupListing> silent = new LinkedHashMap<>();

    WaitingGroups(GroupStore store, InstanceCounts counts) {
        this.store = store;
        this.counts = counts;
    }

    void add(String key, GroupListing group, boolean isLive) {
        (isLive ? live : silent).put(key, group);
        counts.addWaiting(isLive ? group.series() : 0);
    }

    GroupListing remove(String key) {
        GroupListing group = live.remove(key);
        counts.addWaiting(group == null ? 0 : -group.series());
        return group == null ? Objects.requireNonNull(silent.remove(key)) : group;
    }

    Optional<GroupListing> get(String key) {
        return Optional.ofNullable(live.getOrDefault(key, silent.get(key)));
    }

    boolean isEmpty() {
        return live.isEmpty() && silent.isEmpty();
    }

    boolean has(String key) {
        return live.containsKey(key) || silent.containsKey(key);
    }

    boolean isLive(String key) {
        return live.containsKey(key);
    }

    /** In the order in which they are to be loaded. */
    Stream<String> keys() {
        return Stream.concat(live.keySet().stream(), silent.keySet().stream());
    }

    /** Deletes those that have long been silent, and returns their keys. */
    List<String> expire(long nowMillis, @Nullable Duration expireAfter) {
        long before = nowMillis - Objects.requireNonNullElse(expireAfter, KEPT).toMillis();
        List<String> old = silent.entrySet().stream()
                .filter(group -> group.getValue().lastSeenMillis() < before)
                .map(Map.Entry::getKey)
                .toList();
        old.forEach(key -> store.deleteGroup(key, store.load(key, remove(key))));
        return old;
    }

    /** For a partition that has left this instance. */
    void clear() {
        keys().toList().forEach(this::remove);
    }
}
