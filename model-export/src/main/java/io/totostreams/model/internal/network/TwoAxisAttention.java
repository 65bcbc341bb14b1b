package io.totostreams.model.internal.network;

import io.totostreams.model.internal.network.Attention.Source;
import java.util.List;
import java.util.function.Function;

/**
 * The attention of one pass, which every Toto alternates between time and variates. It takes [rows, tokens, width], and
 * collects the keys and values of the time layers as they go by.
 */
public final class TwoAxisAttention<T> {
    /** A layer's heads, on the axes that {@link Attention} describes and before any rotation. */
    public record Heads<T>(T queries, T keys, T values) {}

    private final Ops<T> ops;
    private final Pass<T> pass;

    private final Rotary<T> rotary;
    private final TimeAttention<T> time;

    public TwoAxisAttention(Ops<T> ops, Pass<T> pass, Rotary.Scheme rotation, int timeLayers) {
        this.ops = ops;
        this.pass = pass;

        this.rotary = new Rotary<>(ops, rotation, pass.positions());
        this.time = new TimeAttention<>(ops, pass, timeLayers);
    }

    /** Each row alone, over its patches. The last time layer answers only for the tokens that are read. */
    public T acrossTime(T x, Function<T, Heads<T>> projection) {
        Heads<T> heads = projection.apply(x);
        return time.attend(rotary.queries(heads.queries()), rotary.keys(heads.keys()), heads.values());
    }

    /** Each patch position alone, over the rows of a group. */
    public T acrossVariates(T x, Function<T, Heads<T>> projection) {
        Heads<T> heads = projection.apply(ops.transpose(x, 1, 0, 2));
        T mask = Masks.sameId(ops, ops.transpose(ops.tail(pass.groups(), 1, x, 1), 1, 0));
        T attended = Attention.attend(ops, heads.queries(), new Source<>(heads.keys(), heads.values(), mask));
        return ops.transpose(attended, 1, 0, 2);
    }

    public List<KeyValue<T>> present() {
        return time.present();
    }
}
