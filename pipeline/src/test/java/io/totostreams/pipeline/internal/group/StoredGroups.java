package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.store.ByteStore;
import java.util.LinkedHashMap;
import java.util.Map;

/** Reads every group of a store at once, which the product never does. */
public final class StoredGroups {
    private StoredGroups() {}

    public static Map<String, GroupStore.StoredGroup> in(ByteStore bytes) {
        GroupStore store = new GroupStore(bytes);
        Map<String, GroupStore.StoredGroup> groups = new LinkedHashMap<>();
        store.list(ReplicaLabels.NONE).forEach((group, listing) -> groups.put(group, store.load(group, listing)));
        return groups;
    }
}
