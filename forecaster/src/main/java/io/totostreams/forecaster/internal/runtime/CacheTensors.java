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

    /** Copies {@code count} tokens of one row to a place in another set. */
    public void copy(int row, int token, int count, CacheTensors target, int targetRow, int targetToken) {
        for (int tensor = 0; tensor < shape.tensors(); tensor++) {
            for (int head = 0; head < shape.heads(); head++) {
                int to = target.offset(tensor, targetRow, head, targetToken);
                int from = offset(tensor, row, head, token);
                target.tensors.get(tensor).put(to, tensors.get(tensor), from, count * shape.width(tensor));
            }
        }
    }

    public int offset(int tensor, int row, int head, int token) {
        return ((row * shape.heads() + head) * tokens + token) * shape.width(tensor);
    }
}
