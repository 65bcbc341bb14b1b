package io.totostreams.model.internal.timesfm;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.network.Attention;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Elementwise;
import io.totostreams.model.internal.network.HalvesRotary;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.network.Ops;
import io.totostreams.model.internal.network.Pass;
import io.totostreams.model.internal.network.TimeAttention;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Google's TimesFM 2.5, from scaled patches to scaled quantiles: a causal decoder that reads one series at a time. A
 * token predicts the steps of the point head, and then those of the quantile head. Below, {@code x} is [rows, tokens,
 * width].
 */
public record TimesFm(Checkpoint checkpoint, TimesFmConfig config) implements Architecture {
    private static final double ANGLE_BASE = 10_000;
    private static final String QUERY_SCALE = ".attn.per_dim_scale.per_dim_scale";

    public static TimesFm of(Checkpoint checkpoint) {
        TimesFm model = new TimesFm(checkpoint, TimesFmConfig.parse(checkpoint.config(), checkpoint.location()));
        checkpoint.checkShapes(model.parameterShapes(), name -> false);
        return model;
    }

    @Override
    public Dimensions dimensions() {
        return new Dimensions(
                config.patchSize(),
                2 * config.patchSize(),
                TimesFmConfig.OUTPUTS_PER_STEP,
                config.contextLength(),
                config.layers(),
                config.heads(),
                config.headWidth(),
                config.headWidth(),
                Labels.NONE);
    }

    @Override
    public int stepsPredicted() {
        return config.pointSteps() + config.quantileSteps();
    }

    @Override
    public Map<String, List<Long>> parameterShapes() {
        long width = config.width();
        Map<String, List<Long>> shapes = new LinkedHashMap<>();
        Stream.of(config.embedding(), config.pointHead(), config.quantileHead())
                .forEach(block -> block.addShapesTo(shapes));
        for (int index = 0; index < config.layers(); index++) {
            String layer = layer(index);
            Stream.of(".pre_attn_ln", ".post_attn_ln", ".pre_ff_ln", ".post_ff_ln")
                    .forEach(norm -> shapes.put(layer + norm + ".scale", List.of(width)));
            Stream.of(".attn.query_ln.scale", ".attn.key_ln.scale", QUERY_SCALE)
                    .forEach(gain -> shapes.put(layer + gain, List.of((long) config.headWidth())));
            shapes.put(layer + ".attn.qkv_proj.weight", List.of(3 * width, width));
            shapes.put(layer + ".attn.out.weight", List.of(width, width));
            shapes.put(layer + ".ff0.weight", List.of((long) config.mlpWidth(), width));
            shapes.put(layer + ".ff1.weight", List.of(width, (long) config.mlpWidth()));
        }
        return shapes;
    }

    @Override
    public Tensor folded(String name) {
        return checkpoint.tensors().read(name);
    }

    @Override
    public <T> Pass.Result<T> run(Ops<T> ops, Pass<T> pass) {
        TimeAttention<T> attention = new TimeAttention<>(ops, pass, config.layers());
        HalvesRotary<T> rotary = new HalvesRotary<>(ops, config.headWidth(), ANGLE_BASE, pass.positions());
        T x = config.embedding().run(ops, pass.patches(), ops::silu);
        for (int index = 0; index < config.layers(); index++) {
            String layer = layer(index);
            T attended = attend(ops, norm(ops, x, layer + ".pre_attn_ln", config.width()), layer, rotary, attention);
            // The last layer keeps only the tokens that are read.
            x = ops.add(ops.tail(x, 1, attended, 1), norm(ops, attended, layer + ".post_attn_ln", config.width()));
            T hidden = ops.silu(ops.linear(norm(ops, x, layer + ".pre_ff_ln", config.width()), layer + ".ff0"));
            x = ops.add(x, norm(ops, ops.linear(hidden, layer + ".ff1"), layer + ".post_ff_ln", config.width()));
        }
        T both = ops.concat(
                config.pointHead().run(ops, x, ops::silu), config.quantileHead().run(ops, x, ops::silu), 2);
        return new Pass.Result<>(
                ops.reshape(both, 0, 0, stepsPredicted(), TimesFmConfig.OUTPUTS_PER_STEP), attention.present());
    }

    /**
     * Queries and keys get their gains after they have turned, so absolute positions matter, and not only distances.
     */
    private <T> T attend(Ops<T> ops, T x, String layer, HalvesRotary<T> rotary, TimeAttention<T> attention) {
        int width = config.headWidth();
        List<T> heads = ops
                .split(ops.linear(x, layer + ".attn.qkv_proj"), 2, config.width(), config.width(), config.width())
                .stream()
                .map(part -> Attention.splitHeads(ops, part, config.heads(), width))
                .toList();
        T scale = ops.scale(
                ops.apply(Elementwise.SOFTPLUS, ops.parameter(layer + QUERY_SCALE)),
                1 / (Math.log(2) * Math.sqrt(width)));
        T queries = ops.multiply(norm(ops, rotary.rotate(heads.get(0)), layer + ".attn.query_ln", width), scale);
        T keys = norm(ops, rotary.rotate(heads.get(1)), layer + ".attn.key_ln", width);
        return ops.linear(attention.attend(queries, keys, heads.get(2)), layer + ".attn.out");
    }

    private <T> T norm(Ops<T> ops, T x, String name, int width) {
        return ops.multiply(ops.rmsNorm(x, width, config.epsilon()), ops.parameter(name + ".scale"));
    }

    private static String layer(int index) {
        return "stacked_xf." + index;
    }
}
