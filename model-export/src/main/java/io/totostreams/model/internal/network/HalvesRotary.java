package io.totostreams.model.internal.network;

import java.util.List;

/** Rotary position embedding in which each channel of a head's first half turns with its twin in the second. */
public final class HalvesRotary<T> {
    private final Ops<T> ops;
    private final int half;
    private final T cos;

    /** Negative for the first half. */
    private final T signedSin;

    /** Takes positions as [rows, tokens]. */
    public HalvesRotary(Ops<T> ops, int width, double base, T positions) {
        this.ops = ops;
        this.half = width / 2;
        float[] frequency = new float[width];
        for (int channel = 0; channel < half; channel++) {
            frequency[half + channel] = (float) Math.pow(base, -2.0 * channel / width);
            frequency[channel] = -frequency[half + channel];
        }
        T angle = ops.multiply(ops.reshape(positions, 0, 1, 1, -1, 1), ops.constant(frequency, width));
        this.cos = ops.apply(Elementwise.COS, angle);
        this.signedSin = ops.apply(Elementwise.SIN, angle);
    }

    /** Takes and gives the five axes that {@link Attention} describes. */
    public T rotate(T x) {
        List<T> halves = ops.split(x, 4, half, half);
        return ops.add(ops.multiply(x, cos), ops.multiply(ops.concat(halves.get(1), halves.get(0), 4), signedSin));
    }
}
