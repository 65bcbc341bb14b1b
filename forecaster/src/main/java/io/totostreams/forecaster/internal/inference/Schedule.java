package io.totostreams.forecaster.internal.inference;

import io.totostreams.core.internal.series.History;
import java.util.Map;

/**
 * When one group is forecast, and from what context. Both are pure functions of the group, its first step and the
 * settings, which is why a stream and a file agree.
 *
 * <p>A hash of the group staggers origins and the restarts of a growing context, so that the load is flat.
 */
public final class Schedule {
    private final String group;
    private final Cadence cadence;
    private final ContextPolicy policy;
    private final int originOffset;
    private final int restartOffset;

    public Schedule(String group, Cadence cadence, ContextPolicy policy) {
        this.policy = policy;
        this.group = group;
        this.cadence = cadence;
        // This hash must never change: another would move the origins of every group that users have stored.
        long hash = group.hashCode() * 0x9e3779b97f4a7c15L;
        hash = (hash ^ (hash >>> 32)) * 0xbf58476d1ce4e5b9L;
        this.originOffset = (int) (hash >>> 44);
        this.restartOffset = (int) (hash >>> 24) & 0xfffff;
    }

    public Cadence cadence() {
        return cadence;
    }

    /** The stream's first origin at or after {@code step}. */
    public long originFrom(long step, long firstStep) {
        long earliest = Math.max(step, firstStep + cadence.warmUpSteps());
        return earliest + Math.floorMod(originOffset - earliest, cadence.refresh());
    }

    /** The origin must be at least a patch after the first step. */
    public long contextStart(long origin, long firstStep) {
        int patchSize = cadence.patchSize();
        int patches = policy.patchesAt(Math.floorDiv(origin, patchSize) + restartOffset, cadence);
        return origin - patchSize * Math.min(patches, (origin - firstStep) / patchSize);
    }

    public ForecastRequest request(long origin, long firstStep, Map<String, ? extends History> members) {
        return ForecastRequest.of(group, contextStart(origin, firstStep), origin, cadence.horizon(), members);
    }

    /** Whether the stream publishes a forecast of this series at this origin. */
    public boolean isActive(History series, long origin) {
        return series.lastObserved(origin - cadence.patience(), origin).isPresent();
    }
}
