package io.totostreams.model.internal.toto2;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.model.internal.network.Attention;
import io.totostreams.model.internal.network.Elementwise;
import io.totostreams.model.internal.network.Ops;
import io.totostreams.model.internal.network.Pass;
import io.totostreams.model.internal.network.Rotary;
import io.totostreams.model.internal.network.TwoAxisAttention;
import io.totostreams.model.internal.toto2.Toto2Config.Heads;
import java.util.List;

/** Toto 2.0 from scaled patches to scaled quantiles. Below, {@code x} is [rows, tokens, width]. */
public record Toto2Network<T>(Ops<T> ops, Toto2Config config, Residuals residuals) {
    private static final double DECAY_SPAN = 256;

    public Pass.Result<T> run(Pass<T> pass) {
        TwoAxisAttention<T> attention = new TwoAxisAttention<>(ops, pass, rotation(), config.timeLayers());
        T x = config.labels()
                .embed(
                        ops,
                        pass.patches(),
                        2 * config.patchSize(),
                        patches -> residualMlp(patches, Toto2Layout.EMBEDDING));
        for (int index = 0; index < config.layers(); index++) {
            String layer = Toto2Layout.layer(index);
            T normed = norm(x, layer + ".norm1");
            T attended = config.isVariateLayer(index)
                    ? attention.acrossVariates(normed, input -> project(input, layer))
                    : attention.acrossTime(normed, input -> project(input, layer));
            // The last time layer keeps only the tokens that are read.
            x = ops.tail(x, 1, attended, 1);
            x = residual(x, ops.linear(attended, layer + ".attn.out_proj"), Residuals.attention(index));
            x = residual(x, gatedMlp(norm(x, layer + ".norm2"), layer), Residuals.mlp(index));
        }
        T predictions = residualMlp(norm(x, Toto2Layout.FINAL_NORM), Toto2Layout.HEAD);
        return new Pass.Result<>(ops.reshape(predictions, 0, 0, config.patchSize(), DECILES), attention.present());
    }

    /** Only the first half of each head turns. */
    private Rotary.Scheme rotation() {
        int width = config.heads().keyWidth();
        return new Rotary.Scheme(
                width, width / 2, config.xpos() ? DECAY_SPAN : Double.POSITIVE_INFINITY, channel -> channel / 2);
    }

    private TwoAxisAttention.Heads<T> project(T x, String layer) {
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
        return new TwoAxisAttention.Heads<>(scaleQueries(queries, layer), keys, values);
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
