package io.totostreams.model.internal.network;

/**
 * Grouped-query attention. Queries are [batch, key-value heads, heads that share each, tokens, head width] and already
 * scaled; keys and values have the same axes with the third of size 1. Masks are [batch, queries or 1, keys].
 */
public final class Attention {
    private static final int TOKEN_AXIS = 3;
    private static final int KEY_AXIS = 4;

    private Attention() {}

    /** Keys and values, with the mask that applies to them. */
    public record Source<T>(T keys, T values, T mask) {}

    /** From [batch, tokens, heads · width] to the five axes above. */
    public static <T> T splitHeads(Ops<T> ops, T x, int keyValueHeads, int width) {
        return ops.transpose(ops.reshape(x, 0, 0, keyValueHeads, -1, width), 0, 2, 3, 1, 4);
    }

    /** Gives [batch, tokens, heads · value width]. */
    public static <T> T attend(Ops<T> ops, T queries, Source<T> source) {
        return mergeHeads(ops, ops.matmul(ops.softmax(logits(ops, queries, source)), source.values()));
    }

    /** Attends over a cache and the new tokens. Only their logits are joined, so that the cache is never copied. */
    public static <T> T attend(Ops<T> ops, T queries, Source<T> past, Source<T> present) {
        T weights = ops.softmax(ops.concat(logits(ops, queries, past), logits(ops, queries, present), KEY_AXIS));
        T fromPast = ops.matmul(ops.head(weights, KEY_AXIS, past.values(), TOKEN_AXIS), past.values());
        T fromPresent = ops.matmul(ops.tail(weights, KEY_AXIS, present.values(), TOKEN_AXIS), present.values());
        return mergeHeads(ops, ops.add(fromPast, fromPresent));
    }

    private static <T> T logits(Ops<T> ops, T queries, Source<T> source) {
        T products = ops.matmul(queries, ops.transpose(source.keys(), 0, 1, 2, 4, 3));
        return ops.add(products, ops.unsqueeze(ops.unsqueeze(source.mask(), 1), 1));
    }

    private static <T> T mergeHeads(Ops<T> ops, T x) {
        return ops.reshape(ops.transpose(x, 0, 3, 1, 2, 4), 0, 0, -1);
    }
}
