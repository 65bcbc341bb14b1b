package io.totostreams.model.internal.toto1;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.network.Ops;
import io.totostreams.model.internal.network.Pass;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A checkpoint whose tensors are those that its Toto 1.0 config calls for. */
public final class Toto1Model implements Architecture {
    /** The label tokens of targets and of covariates, before they are scaled to unit length. */
    public static final List<String> LABELS = List.of("model.target_variate_label", "model.exogenous_variate_label");

    private final Checkpoint checkpoint;
    private final Toto1Config config;
    private final FoldedHead head;
    private final Map<String, List<Long>> parameters;

    /** A model that was saved with xformers names its MLP tensors differently. */
    private final boolean fusedMlpNames;

    public Toto1Model(Checkpoint checkpoint) {
        this.checkpoint = checkpoint;
        this.config = Toto1Config.parse(checkpoint.config(), checkpoint.location());
        this.head = new FoldedHead(config, checkpoint.tensors());
        this.fusedMlpNames = checkpoint.tensors().shapes().keySet().stream().anyMatch(name -> name.contains(".w12."));
        Map<String, List<Long>> stored = new LinkedHashMap<>();
        storedShapes(config).forEach((name, shape) -> stored.put(storedName(name), shape));
        // Rotary tables are computed, and as in the official loader, labels that nothing asks for are dropped.
        checkpoint.checkShapes(stored, name -> name.contains("rotary_emb.") || LABELS.contains(name));
        this.parameters = bodyShapes(config);
        addLinear(parameters, Toto1Network.HEAD, head.outputs(), config.width());
        if (config.labels().isPresent()) {
            parameters.put(Labels.TOKENS + ".weight", List.of((long) config.width(), (long) LABELS.size()));
        }
    }

    public Toto1Config config() {
        return config;
    }

    @Override
    public Checkpoint checkpoint() {
        return checkpoint;
    }

    @Override
    public Dimensions dimensions() {
        return config.dimensions();
    }

    @Override
    public Map<String, List<Long>> parameterShapes() {
        return parameters;
    }

    @Override
    public Tensor folded(String name) {
        if (name.startsWith(Toto1Network.HEAD)) {
            return name.endsWith(".bias") ? head.bias() : head.weight();
        }
        return name.startsWith(Labels.TOKENS) ? labelTokens() : unfolded(name);
    }

    /** One of the {@link #storedShapes}, with its rows in the network's order. */
    public Tensor unfolded(String name) {
        return reordered(name, checkpoint.tensors().read(storedName(name)), false);
    }

    /** The inverse of {@link #unfolded}, under the names that this checkpoint uses. */
    public Map<String, Tensor> stored(Map<String, Tensor> unfolded) {
        Map<String, Tensor> stored = new LinkedHashMap<>();
        unfolded.forEach((name, tensor) -> stored.put(storedName(name), reordered(name, tensor, true)));
        return stored;
    }

    @Override
    public <T> Pass.Result<T> run(Ops<T> ops, Pass<T> pass) {
        return new Toto1Network<>(ops, config).run(pass);
    }

    /** Within each of Q, K and V the checkpoint's rows go round the heads, where ours finish one head first. */
    private Tensor reordered(String name, Tensor tensor, boolean toStored) {
        if (!name.contains(".wQKV.")) {
            return tensor;
        }
        int width = config.width();
        int columns = tensor.values().length / (3 * width);
        float[] values = new float[tensor.values().length];
        for (int row = 0; row < 3 * width; row++) {
            int within = row % width;
            int ours = row - within + within % config.heads() * config.headWidth() + within / config.heads();
            System.arraycopy(
                    tensor.values(),
                    (toStored ? ours : row) * columns,
                    values,
                    (toStored ? row : ours) * columns,
                    columns);
        }
        return new Tensor(tensor.shape(), values);
    }

    private Tensor labelTokens() {
        float[] columns = new float[config.width() * LABELS.size()];
        for (int label = 0; label < LABELS.size(); label++) {
            float[] stored = unfolded(LABELS.get(label)).values();
            double squares = IntStream.range(0, stored.length)
                    .mapToDouble(i -> stored[i] * stored[i])
                    .sum();
            for (int i = 0; i < stored.length; i++) {
                columns[i * LABELS.size() + label] = (float) (stored[i] / Math.max(Math.sqrt(squares), 1e-12));
            }
        }
        return new Tensor(List.of((long) config.width(), (long) LABELS.size()), columns);
    }

    private String storedName(String name) {
        return fusedMlpNames ? name.replace(".mlp.0.", ".mlp.0.w12.").replace(".mlp.2.", ".mlp.0.w3.") : name;
    }

    public static Map<String, List<Long>> storedShapes(Toto1Config config) {
        Map<String, List<Long>> shapes = bodyShapes(config);
        addLinear(shapes, FoldedHead.UNEMBED, (long) config.patchSize() * config.width(), config.width());
        FoldedHead.layers(config).forEach(layer -> addLinear(shapes, layer, config.components(), config.width()));
        if (config.labels().isPresent()) {
            LABELS.forEach(label -> shapes.put(label, List.of((long) config.width())));
        }
        return shapes;
    }

    private static Map<String, List<Long>> bodyShapes(Toto1Config config) {
        long width = config.width();
        Map<String, List<Long>> shapes = new LinkedHashMap<>();
        addLinear(shapes, Toto1Network.EMBEDDING, width, config.patchSize());
        for (int index = 0; index < config.layers(); index++) {
            String layer = Toto1Network.layer(index);
            shapes.put(layer + ".norm1.scale", List.of(width));
            addLinear(shapes, layer + ".attention.wQKV", 3 * width, width);
            addLinear(shapes, layer + ".attention.wO", width, width);
            shapes.put(layer + ".norm2.scale", List.of(width));
            addLinear(shapes, layer + ".mlp.0", 2L * config.mlpWidth(), width);
            addLinear(shapes, layer + ".mlp.2", width, config.mlpWidth());
        }
        return shapes;
    }

    private static void addLinear(Map<String, List<Long>> shapes, String layer, long outputs, long inputs) {
        shapes.put(layer + ".weight", List.of(outputs, inputs));
        shapes.put(layer + ".bias", List.of(outputs));
    }
}
