package io.totostreams.pipeline.internal.derived;

import io.totostreams.pipeline.internal.store.ByteStore;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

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

    /** To be called once the stored groups have been loaded. What is left belongs to jobs that have been removed. */
    public void deleteUnclaimed() {
        unclaimed.values().forEach(ofGroup -> ofGroup.keySet().forEach(DerivedStore::delete));
        unclaimed.clear();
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
