package io.totostreams.model.internal.network;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one run of a network reads. A row is one series; rows of several groups may share a pass.
 *
 * @param patches [rows, tokens, features]
 * @param groups [rows, tokens]: rows see each other where their ids are equal; -1 marks an empty patch or padding
 * @param positions [rows, tokens]: each patch's index from the start of its context
 * @param readout a vector as long as the number of final tokens whose predictions are wanted
 * @param past tokens that earlier passes have processed; absent in training
 */
public record Pass<T>(
        T patches,
        T groups,
        T positions,
        T readout,
        @Nullable Past<T> past) {
    /**
     * The KV cache.
     *
     * @param visible [rows, 1 or tokens, past tokens]: 1 for what all the new tokens, or each of them, may see
     * @param layers one entry for each time layer
     */
    public record Past<T>(T visible, List<KeyValue<T>> layers) {}

    /**
     * What a pass gives.
     *
     * @param predictions [rows, tokens read, patch size, outputs for each step], on the scale of the inputs
     * @param present the keys and values of this pass's tokens alone, for each time layer
     */
    public record Result<T>(T predictions, List<KeyValue<T>> present) {}
}
