package io.totostreams.model.internal.toto2;

import io.totostreams.model.internal.network.Attention;
import io.totostreams.model.internal.network.Attention.Source;
import io.totostreams.model.internal.network.Elementwise;
import io.totostreams.model.internal.network.KeyValue;
import io.totostreams.model.internal.network.Masks;
import io.totostreams.model.internal.network.Ops;
import io.totostreams.model.internal.network.Pass;
import io.totostreams.model.internal.toto2.Toto2Config.Heads;
import java.util.ArrayList;
import java.util.List;

/** Toto 2.0 from scaled patches to scaled quantiles. An instance is one pass; {@code x} is [rows, tokens, width]. */
public final class Toto2Network<T> {
    private record Projection<T>(T queries, T keys, T values) {}

    private final Ops<T> ops;
    private final Toto2Config config;
    private final Residuals residuals;
    private final Pass<T> pass;
    private final Rotary<T> rotary;
    private final T timeMask;
    private final List<KeyValue<T>> present = new ArrayList<>();

    private Toto2Network(Ops<T> ops, Toto2Config config, Residuals residuals, Pass<T> pass) {
        this.ops = ops;
        this.config = config;
        this.residuals = residuals;
        this.pass = pass;
        this.rotary = new Rotary<>(ops, config, pass.positions());
        this.timeMask = ops.add(Masks.causal(ops, pass.positions()), Masks.sameId(ops, pass.groups()));
    }

    public static <T> Pass.Result<T> run(Ops<T> ops, Toto2Config config, Residuals residuals, Pass<T> pass) {
        return new Toto2Network<>(ops, config, residuals, pass).forward();
    }

    private Pass.Result<T> forward() {
        T x = residualMlp(pass.patches(), Toto2Layout.EMBEDDING);
        for (int index = 0; index < config.layers(); index++) {
            String layer = Toto2Layout.layer(index);
            T normed = norm(x, layer + ".norm1");
            T attended = config.isVariateLayer(index) ? acrossVariates(normed, layer) : acrossTime(normed, layer);
            // The last time layer keeps only the tokens that are read.
            x = ops.tail(x, 1, attended, 1);
            x = residual(x, ops.linear(attended, layer + ".attn.out_proj"), Residuals.attention(index));
            x = residual(x, gatedMlp(norm(x, layer + ".norm2"), layer), Residuals.mlp(index));
        }
        T predictions = residualMlp(norm(x, Toto2Layout.FINAL_NORM), Toto2Layout.HEAD);
        return new Pass.Result<>(ops.reshape(predictions, 0, 0, config.patchSize(), Toto2Config.QUANTILES), present);
    }

    /** Each row alone, over its patches. */
    private T acrossTime(T x, String layer) {
        Projection<T> heads = project(x, layer);
        T queries = rotary.queries(heads.queries());
        T keys = rotary.keys(heads.keys());
        T mask = timeMask;
        int timeLayer = present.size();
        present.add(new KeyValue<>(toCacheAxes(keys), toCacheAxes(heads.values())));
        if (present.size() == config.timeLayers()) {
            // From here on no token looks at an earlier one, so only those that are read need computing.
            queries = ops.tail(queries, 3, pass.readout(), 0);
            mask = ops.tail(mask, 1, pass.readout(), 0);
        }
        Source<T> fresh = new Source<>(keys, heads.values(), mask);
        Pass.Past<T> past = pass.past();
        if (past == null) {
            return Attention.attend(ops, queries, fresh);
        }
        KeyValue<T> cached = past.layers().get(timeLayer);
        Source<T> earlier = new Source<>(
                ops.unsqueeze(cached.keys(), 2), ops.unsqueeze(cached.values(), 2), Masks.flagged(ops, past.visible()));
        return Attention.attend(ops, queries, earlier, fresh);
    }

    /** Each patch position alone, over the rows of a group. */
    private T acrossVariates(T x, String layer) {
        Projection<T> heads = project(ops.transpose(x, 1, 0, 2), layer);
        T mask = Masks.sameId(ops, ops.transpose(ops.tail(pass.groups(), 1, x, 1), 1, 0));
        T attended = Attention.attend(ops, heads.queries(), new Source<>(heads.keys(), heads.values(), mask));
        return ops.transpose(attended, 1, 0, 2);
    }

    private Projection<T> project(T x, String layer) {
        Heads heads = config.heads();
        int shared = heads.keyValues();
        int width = heads.keyWidth();
        List<T> parts = ops.split(
                ops.linear(x, layer + ".attn.in_proj"),
                2,
                (long) heads.queries() * width,
                (long) shared * width,
                (long) shared * heads.valueWidth());
        T queries = Attention.splitHeads(ops, parts.get(0), shared, width);
        T keys = Attention.splitHeads(ops, parts.get(1), shared, width);
        if (config.norms().queryKey()) {
            queries =
                    norm(queries, layer + ".attn.q_norm", width, config.norms().queryKeyGains());
            keys = norm(keys, layer + ".attn.k_norm", width, config.norms().queryKeyGains());
        }
        T values = Attention.splitHeads(ops, parts.get(2), shared, heads.valueWidth());
        return new Projection<>(scaleQueries(queries, layer), keys, values);
    }

    /** Logits are divided by the head width itself, not by its square root. */
    private T scaleQueries(T queries, String layer) {
        double scale = 1.0 / config.heads().keyWidth();
        if (!config.perDimScale()) {
            return ops.scale(queries, scale);
        }
        T learned = ops.apply(Elementwise.SOFTPLUS, ops.parameter(layer + Toto2Layout.PER_DIM_SCALE));
        return ops.multiply(queries, ops.scale(learned, scale / Math.log(2)));
    }

    private T toCacheAxes(T heads) {
        return ops.reshape(ops.transpose(heads, 0, 1, 3, 4, 2), 0, 0, 0, 0);
    }

    private T gatedMlp(T x, String layer) {
        List<T> halves = ops.split(ops.linear(x, layer + ".ffn.fc1"), 2, config.mlpWidth(), config.mlpWidth());
        return ops.linear(ops.multiply(halves.get(0), ops.silu(halves.get(1))), layer + ".ffn.fc2");
    }

    private T residualMlp(T x, String name) {
        T hidden = ops.silu(ops.linear(x, name + ".linear1"));
        return ops.add(ops.linear(hidden, name + ".linear2"), ops.linear(x, name + ".skip_proj"));
    }

    /** The branch's own weight is folded into its last linear layer. */
    private T residual(T stream, T branch, String tau) {
        return ops.add(ops.scale(stream, residuals.streamWeight(tau)), branch);
    }

    private T norm(T x, String name) {
        return norm(x, name, config.width(), config.norms().gains());
    }

    private T norm(T x, String name, int width, boolean gain) {
        T normed = ops.rmsNorm(x, width, config.norms().epsilon());
        return gain ? ops.multiply(normed, ops.parameter(name + ".weight")) : normed;
    }
}
