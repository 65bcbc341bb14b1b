package io.totostreams.forecaster.internal.toto;

import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ContextPolicy;

/**
 * Toto's context. Its scaler and its attention both run from the start of the context, so a sliding window could reuse
 * nothing from the KV cache. Instead the context grows from half its longest length to all of it, then restarts at
 * half.
 */
public enum GrowingContext implements ContextPolicy {
    INSTANCE;

    @Override
    public int patchesAt(long patch, Cadence cadence) {
        return minPatches(cadence) + Math.floorMod(patch, cadence.maxPatches() - minPatches(cadence) + 1);
    }

    @Override
    public int minPatches(Cadence cadence) {
        return (cadence.maxPatches() + 1) / 2;
    }
}
