package io.totostreams.pipeline.internal.derived;

import io.totostreams.pipeline.internal.store.ByteStore;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;

/** The derived series that one partition has in its store. */
public final class DerivedPartition {
    private final ByteStore store;
    private final Map<String, Map<DerivedStore, DerivedState>> unclaimed = new HashMap<>();
    private long nextNumber;

    public DerivedPartition(ByteStore store) {
        this.store = store;
        DerivedStore.forEach(store, (own, state) -> {
            unclaimed
                    .computeIfAbsent(state.group(), group -> new LinkedHashMap<>())
                    .put(own, state);
            nextNumber = Math.max(nextNumber, own.number() + 1);
        });
    }

    /** To be called once the stored groups have been loaded. What is not awaited belongs to jobs that are gone. */
    public void deleteUnclaimed(Predicate<String> isAwaited) {
        unclaimed.keySet().stream().filter(isAwaited.negate()).toList().forEach(this::delete);
    }

    /** Deletes those of a group that has not been loaded. */
    public void delete(String group) {
        claim(group).keySet().forEach(DerivedStore::delete);
    }

    Map<DerivedStore, DerivedState> claim(String group) {
        return Objects.requireNonNullElse(unclaimed.remove(group), Map.of());
    }

    DerivedStore add(DerivedState state) {
        DerivedStore own = new DerivedStore(store, nextNumber++);
        own.putState(state);
        return own;
    }
}
