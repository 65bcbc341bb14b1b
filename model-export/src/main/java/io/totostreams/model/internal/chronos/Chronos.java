package io.totostreams.model.internal.chronos;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.network.Attention;
import io.totostreams.model.internal.network.Attention.Source;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Elementwise;
import io.totostreams.model.internal.network.HalvesRotary;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.network.Masks;
import io.totostreams.model.internal.network.Ops;
import io.totostreams.model.internal.network.Pass;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Amazon's Chronos-2, from scaled patches to scaled quantiles. It is an encoder, so it has no cache. A row is its
 * context's patches, a separator, and a patch for each that is to be predicted. A token's last input is 1 on the
 * separator. Below, {@code x} is [rows, tokens, width].
 */
public record Chronos(Checkpoint checkpoint, ChronosConfig config) implements Architecture {
    /** The checkpoint's table of two embeddings. The second is the separator's, and the first is not used. */
    private static final String EMBEDDINGS = "shared.weight";

    private static final String SEPARATOR = "separator";
    private static final String FINAL_NORM = "encoder.final_layer_norm";
    private static final String ATTENTION = ".self_attention.";

    public static Chronos of(Checkpoint checkpoint) {
        Chronos model = new Chronos(checkpoint, ChronosConfig.parse(checkpoint.config(), checkpoint.location()));
        Map<String, List<Long>> stored = model.parameterShapes();
        stored.remove(SEPARATOR);
        stored.put(EMBEDDINGS, List.of(2L, (long) model.config.width()));
        checkpoint.checkShapes(stored, name -> false);
        return model;
    }

    @Override
    public Dimensions dimensions() {
        return new Dimensions(
                config.patchSize(),
                config.inputsPerToken(),
                config.levels().size(),
                Math.min(ChronosConfig.DEFAULT_CONTEXT, config.contextLength()),
                0,
                config.heads(),
                config.headWidth(),
                config.headWidth(),
                Labels.NONE);
    }

    @Override
    public Map<String, List<Long>> parameterShapes() {
        long width = config.width();
        long inner = (long) config.heads() * config.headWidth();
        Map<String, List<Long>> shapes = new LinkedHashMap<>();
        config.embedding().addShapesTo(shapes);
        shapes.put(SEPARATOR, List.of(width));
        for (int block = 0; block < config.layers(); block++) {
            for (String layer : List.of(layer(block, 0), layer(block, 1))) {
                shapes.put(layer + ".layer_norm.weight", List.of(width));
                Stream.of("q", "k", "v")
                        .forEach(part -> shapes.put(layer + ATTENTION + part + ".weight", List.of(inner, width)));
                shapes.put(layer + ATTENTION + "o.weight", List.of(width, inner));
            }
            shapes.put(layer(block, 2) + ".layer_norm.weight", List.of(width));
            shapes.put(layer(block, 2) + ".mlp.wi.weight", List.of((long) config.mlpWidth(), width));
            shapes.put(layer(block, 2) + ".mlp.wo.weight", List.of(width, (long) config.mlpWidth()));
        }
        shapes.put(FINAL_NORM + ".weight", List.of(width));
        config.head().addShapesTo(shapes);
        return shapes;
    }

    @Override
    public Tensor folded(String name) {
        if (!name.equals(SEPARATOR)) {
            return checkpoint.tensors().read(name);
        }
        return new Tensor(
                List.of((long) config.width()),
                Arrays.copyOfRange(checkpoint.tensors().read(EMBEDDINGS).values(), config.width(), 2 * config.width()));
    }

    @Override
    public <T> Pass.Result<T> run(Ops<T> ops, Pass<T> pass) {
        UnaryOperator<T> relu = x -> ops.apply(Elementwise.RELU, x);
        HalvesRotary<T> rotary = new HalvesRotary<>(ops, config.headWidth(), config.angleBase(), pass.positions());
        T timeMask = Masks.sameId(ops, pass.groups());
        T x = embed(ops, pass.patches(), relu);
        for (int block = 0; block < config.layers(); block++) {
            // After the last block's attention over time, only the tokens that are read matter.
            T read = block == config.layers() - 1 ? pass.readout() : null;
            T attended = acrossTime(ops, x, layer(block, 0), rotary, timeMask, read);
            x = ops.add(ops.tail(x, 1, attended, 1), attended);
            x = ops.add(x, acrossGroup(ops, x, layer(block, 1), ops.tail(pass.groups(), 1, x, 1)));
            String mlp = layer(block, 2);
            x = ops.add(
                    x,
                    ops.linear(
                            relu.apply(ops.linear(norm(ops, x, mlp + ".layer_norm"), mlp + ".mlp.wi")),
                            mlp + ".mlp.wo"));
        }
        T quantiles = config.head().run(ops, norm(ops, x, FINAL_NORM), relu);
        return new Pass.Result<>(
                ops.transpose(ops.reshape(quantiles, 0, 0, config.levels().size(), config.patchSize()), 0, 1, 3, 2),
                List.of());
    }

    private <T> T embed(Ops<T> ops, T inputs, UnaryOperator<T> activation) {
        List<T> parts = ops.split(inputs, 2, config.embedding().inputs(), 1);
        T isPatch = ops.subtract(ops.constant(new float[] {1}), parts.get(1));
        return ops.add(
                ops.multiply(config.embedding().run(ops, parts.get(0), activation), isPatch),
                ops.multiply(parts.get(1), ops.parameter(SEPARATOR)));
    }

    /** Neither attention scales its logits. */
    private <T> T acrossTime(Ops<T> ops, T x, String layer, HalvesRotary<T> rotary, T mask, @Nullable T read) {
        T normed = norm(ops, x, layer + ".layer_norm");
        T queries = rotary.rotate(heads(ops, normed, layer, "q"));
        Source<T> source = new Source<>(
                rotary.rotate(heads(ops, normed, layer, "k")),
                heads(ops, normed, layer, "v"),
                read == null ? mask : ops.tail(mask, 1, read, 0));
        return ops.linear(
                Attention.attend(ops, read == null ? queries : ops.tail(queries, 3, read, 0), source),
                layer + ATTENTION + "o");
    }

    private <T> T acrossGroup(Ops<T> ops, T x, String layer, T groups) {
        T normed = ops.transpose(norm(ops, x, layer + ".layer_norm"), 1, 0, 2);
        // A row that is alone attends to itself whatever its queries and keys are, so one token's stand for all.
        T scored = ops.firstIfSingle(normed, 0, 1);
        Source<T> source = new Source<>(
                heads(ops, scored, layer, "k"),
                heads(ops, normed, layer, "v"),
                Masks.sameId(ops, ops.transpose(groups, 1, 0)));
        return ops.linear(
                ops.transpose(Attention.attend(ops, heads(ops, scored, layer, "q"), source), 1, 0, 2),
                layer + ATTENTION + "o");
    }

    private <T> T heads(Ops<T> ops, T x, String layer, String part) {
        return Attention.splitHeads(ops, ops.linear(x, layer + ATTENTION + part), config.heads(), config.headWidth());
    }

    private <T> T norm(Ops<T> ops, T x, String name) {
        return ops.multiply(ops.rmsNorm(x, config.width(), config.epsilon()), ops.parameter(name + ".weight"));
    }

    /** A block has three: attention over time, attention over the group, and an MLP. */
    private static String layer(int block, int place) {
        return "encoder.block." + block + ".layer." + place;
    }
}
