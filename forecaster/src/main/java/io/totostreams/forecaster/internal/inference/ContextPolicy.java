package io.totostreams.forecaster.internal.inference;

/** How much history a family of models reads at each origin, up to the longest context that the job allows. */
public interface ContextPolicy {
    /**
     * How many patches to read. It must depend on the arguments alone, or a stream and a file would disagree.
     *
     * @param patch the origin divided by the patch size, plus an offset that differs between groups
     */
    int patchesAt(long patch, Cadence cadence);

    /** The fewest patches that it reads from a series that has enough history. */
    int minPatches(Cadence cadence);
}
