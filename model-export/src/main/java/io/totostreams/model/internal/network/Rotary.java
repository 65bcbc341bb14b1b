package io.totostreams.model.internal.network;

import java.util.function.IntUnaryOperator;

/**
 * Rotary position embedding with xPos decay, over neighbouring pairs of channels.
 *
 * <p>The official code centres the decay on the middle of each call. Any centre cancels between query and key, so ours
 * is position 0: a key then never changes, and can be cached.
 */
public final class Rotary<T> {
    private static final double ANGLE_BASE = 10_000;

    /**
     * How a version of Toto rotates.
     *
     * @param rotated how many of a head's {@code width} channels turn
     * @param decaySpan the distance over which a channel decays by its ζ; infinite for no decay
     * @param decayPair from a channel to the pair whose ζ it takes
     */
    public record Scheme(int width, int rotated, double decaySpan, IntUnaryOperator decayPair) {}

    private final Ops<T> ops;
    private final T quarterTurn;
    private final T queryCos;
    private final T querySin;
    private final T keyCos;
    private final T keySin;

    /** Takes positions as [rows, tokens]. */
    Rotary(Ops<T> ops, Scheme scheme, T positions) {
        this.ops = ops;
        int width = scheme.width();
        int rotated = scheme.rotated();
        // The other channels keep a frequency and a decay of zero, which leaves them as they are.
        float[] frequency = new float[width];
        float[] logDecay = new float[width];
        float[] turn = new float[width * width];
        for (int channel = 0; channel < rotated; channel++) {
            int even = channel & ~1;
            double zeta = (2 * scheme.decayPair().applyAsInt(channel) + 0.4 * rotated) / (1.4 * rotated);
            frequency[channel] = (float) Math.pow(ANGLE_BASE, -(double) even / rotated);
            logDecay[channel] = (float) (Math.log(zeta) / scheme.decaySpan());
            turn[(channel ^ 1) * width + channel] = channel == even ? -1 : 1;
        }
        quarterTurn = ops.constant(turn, width, width);

        T position = ops.reshape(positions, 0, 1, 1, -1, 1);
        T angle = ops.multiply(position, ops.constant(frequency, width));
        T exponent = ops.multiply(position, ops.constant(logDecay, width));
        T cos = ops.apply(Elementwise.COS, angle);
        T sin = ops.apply(Elementwise.SIN, angle);
        T shrink = ops.apply(Elementwise.EXP, exponent);
        T grow = ops.apply(Elementwise.EXP, ops.scale(exponent, -1));
        queryCos = ops.multiply(cos, shrink);
        querySin = ops.multiply(sin, shrink);
        keyCos = ops.multiply(cos, grow);
        keySin = ops.multiply(sin, grow);
    }

    /** Takes and gives [rows, key-value heads, heads that share each, tokens, head width]. */
    T queries(T queries) {
        return rotate(queries, queryCos, querySin);
    }

    T keys(T keys) {
        return rotate(keys, keyCos, keySin);
    }

    private T rotate(T x, T cos, T sin) {
        return ops.add(ops.multiply(x, cos), ops.multiply(ops.matmul(x, quarterTurn), sin));
    }
}
