package io.totostreams.forecaster.internal.runtime;

import java.nio.FloatBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** Keys and values on their way into or out of the network: each tensor is [rows, heads, tokens, width]. */
public record CacheTensors(CacheShape shape, int tokens, List<FloatBuffer> tensors) {
    /** Lays the tensors out one after another in {@code memory}. */
    public static CacheTensors over(FloatBuffer memory, CacheShape shape, int rows, int tokens) {
        int slots = rows * tokens;
        return new CacheTensors(
                shape,
                tokens,
                IntStream.range(0, shape.tensors())
                        .mapToObj(t ->
                                memory.slice(slots * shape.floatsBefore(t), slots * shape.heads() * shape.width(t)))
                        .toList());
    }

    public int offset(int tensor, int row, int head, int token) {
        return ((row * shape.heads() + head) * tokens + token) * shape.width(tensor);
    }
}
