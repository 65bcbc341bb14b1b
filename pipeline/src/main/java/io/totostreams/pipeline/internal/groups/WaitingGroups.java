package io.totostreams.pipeline.internal.groups;

import io.totostreams.pipeline.internal.steps.GroupListing;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The stored groups that the instance has no room for. They stay on disk, whole, until it has. */
final class WaitingGroups {
    private final InstanceCounts counts;

    /** Those that have had a point meanwhile, which go first. */
    private final Map<String, GroupListing> live = new LinkedHashMap<>();

    private final Map<String, GroupListing> others = new LinkedHashMap<>();

    WaitingGroups(InstanceCounts counts) {
        this.counts = counts;
    }

    void add(String key, GroupListing group, boolean isLive) {
        (isLive ? live : others).put(key, group);
        counts.addWaiting(group.series());
    }

    @Nullable
    GroupListing remove(String key) {
        GroupListing group = live.containsKey(key) ? live.remove(key) : others.remove(key);
        counts.addWaiting(group == null ? 0 : -group.series());
        return group;
    }

    Optional<GroupListing> get(String key) {
        return Optional.ofNullable(live.getOrDefault(key, others.get(key)));
    }

    boolean isEmpty() {
        return live.isEmpty() && others.isEmpty();
    }

    boolean has(String key) {
        return live.containsKey(key) || others.containsKey(key);
    }

    /** In the order in which they are to be loaded. */
    Stream<Map.Entry<String, GroupListing>> inTurn() {
        return Stream.concat(live.entrySet().stream(), others.entrySet().stream());
    }

    /** For a partition that has left this instance. */
    void clear() {
        inTurn().map(Map.Entry::getKey).toList().forEach(this::remove);
    }
}
