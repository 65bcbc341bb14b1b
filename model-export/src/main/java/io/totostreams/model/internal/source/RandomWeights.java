package io.totostreams.model.internal.source;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.core.internal.io.Digests;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.checkpoint.TensorSource;
import io.totostreams.model.internal.toto2.Residuals;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.model.internal.toto2.Toto2Model;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Seeded random weights in an official shape. They cost what the real ones cost, and predict nothing. */
record RandomWeights(Map<String, List<Long>> shapes, Residuals residuals) implements TensorSource {
    private static final Logger LOG = LoggerFactory.getLogger(RandomWeights.class);
    private static final int HEAD_WIDTH = 64;

    private record Size(String name, int width, int layers) {}

    private static final List<Size> SIZES = List.of(
            new Size("Toto-2.0-4m", 256, 4),
            new Size("Toto-2.0-22m", 512, 6),
            new Size("Toto-2.0-313m", 1024, 24),
            new Size("Toto-2.0-1B", 1536, 36),
            new Size("Toto-2.0-2.5B", 2048, 48));

    static Checkpoint checkpoint(String name, String sizeName) {
        Size size = SIZES.stream()
                .filter(known -> known.name().equalsIgnoreCase(sizeName))
                .findFirst()
                .orElseThrow(() -> new BadInputException("the model '" + name + "' names no known size; the sizes are "
                        + String.join(", ", SIZES.stream().map(Size::name).toList())));
        LOG.warn("{} has random weights: it is for benchmarks, and its forecasts mean nothing", name);
        ObjectNode json = config(size);
        Toto2Config config = Toto2Config.parse(json, name);
        String digest = Digests.sha256Of(json.toString().getBytes(StandardCharsets.UTF_8));
        RandomWeights weights = new RandomWeights(Toto2Model.expectedShapes(config), Residuals.initial(config));
        return new Checkpoint(name, name, digest, json, weights);
    }

    private static ObjectNode config(Size size) {
        return JsonNodeFactory.instance
                .objectNode()
                .put("patch_size", 32)
                .put("d_model", size.width())
                .put("num_heads", size.width() / HEAD_WIDTH)
                .put("num_layers", size.layers())
                .put("layer_group_size", size.layers())
                .put("num_variate_layers_per_group", 1)
                .put("variate_layer_first", false)
                .put("norm_eps", 1e-4)
                .put("attn_bias", true)
                .put("qk_norm", false)
                .put("per_dim_scale", true)
                .put("use_xpos", true)
                .put("residual_mult", 0.75)
                .put("residual_attn_ratio", Math.sqrt(128 / Math.log(128)));
    }

    @Override
    public Tensor read(String name) {
        List<Long> shape = Objects.requireNonNull(shapes.get(name), name);
        Float tau = residuals.taus().get(name);
        if (tau != null) {
            return new Tensor(shape, new float[] {tau});
        }
        // Unit scaling stores every tensor at unit variance.
        SplittableRandom random = new SplittableRandom(name.hashCode());
        double bound = Math.sqrt(3);
        float[] values = new float[Math.toIntExact(Tensor.elements(shape))];
        for (int i = 0; i < values.length; i++) {
            values[i] = (float) random.nextDouble(-bound, bound);
        }
        return new Tensor(shape, values);
    }
}
