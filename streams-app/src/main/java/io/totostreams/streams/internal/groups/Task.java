package io.totostreams.streams.internal.groups;

import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.jobs.Cadence;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.streams.internal.settings.Settings;
import io.totostreams.streams.internal.state.GroupStore;

/** What the groups of one partition share. */
public record Task(
        Settings settings, Network network, Forecaster forecaster, GroupStore store, Outbox outbox, WarmUps warmUps) {
    /** One call of the model takes a group's whole cache in one buffer, which holds 2 GiB at most. */
    private static final long MAX_GROUP_CACHE_BYTES = 3L << 29;

    int maxGroupSize(Cadence cadence) {
        long seriesBytes = (long) cadence.maxPatches() * network.cacheShape().floatsPerToken() * Float.BYTES;
        return (int) Math.max(1, Math.min(settings.maxGroupSize(), MAX_GROUP_CACHE_BYTES / seriesBytes));
    }

    static String fullGroup(int size) {
        return "has " + size + " series, the most that maxGroupSize and the model's cache allow";
    }
}
