package io.totostreams.model.internal.network;

/**
 * The sizes that callers of a network must know.
 *
 * @param features the inputs of one token
 * @param outputsPerStep what the head gives for each step of the next patch
 * @param contextLength the longest context that the weights were trained on, in steps
 * @param heads key-value heads
 */
public record Dimensions(
        int patchSize,
        int features,
        int outputsPerStep,
        int contextLength,
        int timeLayers,
        int heads,
        int keyWidth,
        int valueWidth) {
    /** Datadog trained on this many steps. Checkpoints of ours say otherwise in {@code context_length}. */
    public static final int OFFICIAL_CONTEXT_LENGTH = 4096;

    /** Toto 2.0's rotary tables end here, well before xPos would overflow a float. */
    public static final int MAX_PATCHES = 8192;
}
