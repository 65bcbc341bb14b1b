package io.totostreams.forecaster.internal.inference;

import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.network.Dimensions;
import java.math.BigInteger;

/**
 * How far back a job looks, how far ahead, and how often. All count steps.
 *
 * @param context the longest context, which is trimmed to whole patches
 */
public record Cadence(int patchSize, int context, int horizon, int refresh) {
    public Cadence {
        if (context < patchSize) {
            throw new BadInputException(
                    "context must be at least " + patchSize + " steps, the model's patch size, but is " + context);
        }
        long longest = (long) Dimensions.MAX_PATCHES * patchSize;
        if ((long) context + horizon > longest) {
            throw new BadInputException("context and horizon may add up to " + longest
                    + " steps for this model, but are " + context + " and " + horizon);
        }
        context -= context % patchSize;
    }

    public int maxPatches() {
        return context / patchSize;
    }

    /** The history that a group needs before its first forecast on the stream. */
    public int warmUpSteps() {
        return Math.min(2, maxPatches()) * patchSize;
    }

    /** How many phases the origins pass through, each of which has a cache lane. */
    public int lanes() {
        return patchSize
                / BigInteger.valueOf(patchSize).gcd(BigInteger.valueOf(refresh)).intValue();
    }

    /** How long forecasts go on after a series falls silent: until the last one that saw a value has run out. */
    public int patience() {
        return Math.min(context, Math.max(horizon, refresh));
    }
}
