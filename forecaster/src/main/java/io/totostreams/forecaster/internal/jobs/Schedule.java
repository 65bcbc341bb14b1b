package io.totostreams.forecaster.internal.jobs;

import io.totostreams.forecaster.internal.grid.History;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import java.util.Map;

/**
 * When one group is forecast, and from what context. Both are pure functions of the group, its first step and the
 * settings, which is why a stream and a file agree.
 *
 * <p>The scaler and attention both run from the start of the context, so a sliding window could reuse nothing. Instead
 * the context grows from half its longest length to all of it, then restarts at half. A hash of the group staggers
 * origins and restarts, so that the load is flat.
 */
public final class Schedule {
    private final String group;
    private final Cadence cadence;
    private final int originOffset;
    private final int restartOffset;

    public Schedule(String group, Cadence cadence) {
        this.group = group;
        this.cadence = cadence;
        // Part of the stored format in effect: another hash would move every group's origins.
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
        int cycle = cadence.maxPatches() - cadence.minPatches() + 1;
        int patches = cadence.minPatches() + Math.floorMod(Math.floorDiv(origin, patchSize) + restartOffset, cycle);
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
