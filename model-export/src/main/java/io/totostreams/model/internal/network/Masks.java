package io.totostreams.model.internal.network;

/**
 * Additive attention masks: zero where a token may look, hugely negative elsewhere. They are plain arithmetic on whole
 * numbers, and every token may see itself, so no row is masked entirely.
 */
public final class Masks {
    private static final double BLOCKED = -1e30;

    private Masks() {}

    /** From ids [a, n] to [a, n, n]: a token sees those with its own id. */
    public static <T> T sameId(Ops<T> ops, T ids) {
        return ops.scale(ops.apply(Elementwise.ABS, keyMinusQuery(ops, ids)), BLOCKED);
    }

    /** From positions [a, n] to [a, n, n]: a token sees nothing after itself. */
    public static <T> T causal(Ops<T> ops, T positions) {
        return ops.scale(ops.apply(Elementwise.RELU, keyMinusQuery(ops, positions)), BLOCKED);
    }

    /** A token sees the keys flagged 1. */
    public static <T> T flagged(Ops<T> ops, T flags) {
        return ops.scale(ops.subtract(ops.constant(new float[] {1}), flags), BLOCKED);
    }

    private static <T> T keyMinusQuery(Ops<T> ops, T values) {
        return ops.subtract(ops.unsqueeze(values, 1), ops.unsqueeze(values, 2));
    }
}
