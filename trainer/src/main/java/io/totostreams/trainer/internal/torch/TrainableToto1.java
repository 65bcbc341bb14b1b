package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDArrays;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.toto1.FoldedHead;
import io.totostreams.model.internal.toto1.Toto1Config;
import io.totostreams.model.internal.toto1.Toto1Model;
import io.totostreams.model.internal.toto1.Toto1Network;
import io.totostreams.trainer.internal.data.Batch;
import io.totostreams.trainer.internal.data.Encoder;
import io.totostreams.trainer.internal.data.Toto1Encoder;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** Toto 1.0, with Datadog's loss and rate. Its head is trained unfolded, as the official layout stores it. */
final class TrainableToto1 implements TrainableToto {
    private static final double RATE = 4e-5;
    private static final double WEIGHT_DECAY = 0.01;
    private static final double LIKELIHOOD_SHARE = 0.575;
    private static final double ROBUST_SCALE = 0.1;
    private static final float FLOAT_EPSILON = Math.ulp(1f);
    private static final int[] COMPONENTS = {3};

    private final Toto1Model base;
    private final JsonNode json;
    private final Toto1Config config;
    private final long seed;

    TrainableToto1(Toto1Model base, JsonNode json, long seed) {
        this.base = base;
        this.json = json;
        this.seed = seed;
        this.config = Toto1Config.parse(json, base.checkpoint().location());
    }

    @Override
    public JsonNode config() {
        return json;
    }

    @Override
    public Dimensions dimensions() {
        return config.dimensions();
    }

    @Override
    public Encoder encoder() {
        return new Toto1Encoder(config);
    }

    @Override
    public Map<String, Tensor> initial() {
        Random random = new Random(seed);
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        Toto1Model.storedShapes(config).forEach((name, shape) -> {
            if (Toto1Model.LABELS.contains(name) && !base.config().labels().isPresent()) {
                float[] values = new float[config.width()];
                IntStream.range(0, values.length).forEach(i -> values[i] = (float) random.nextGaussian());
                tensors.put(name, new Tensor(shape, values));
            } else {
                tensors.put(name, base.unfolded(name));
            }
        });
        return tensors;
    }

    @Override
    public Optimizer.Rule rule(String name, Tensor initial) {
        return Optimizer.Rule.adam(RATE, WEIGHT_DECAY);
    }

    @Override
    public NDArray predict(TorchOps ops, Batch batch) {
        return new Toto1Network<>(folded(ops), config)
                .run(ops.pass(batch, batch.tokens()))
                .predictions();
    }

    /** A blend of the mixture's negative log-likelihood and a Cauchy loss on its mean. */
    @Override
    public NDArray loss(TorchOps ops, Batch batch) {
        NDList parts = predict(ops, batch).split(Toto1Config.OUTPUTS_PER_COMPONENT, 3);
        NDArray freedom = Activation.softPlus(parts.get(0)).add(2);
        NDArray location = parts.get(1);
        NDArray scale = Activation.softPlus(parts.get(2)).add(FLOAT_EPSILON);
        NDArray logWeight = parts.get(3).logSoftmax(3);
        NDArray y = ops.constant(batch.targets(), batch.rows(), batch.tokens(), config.patchSize(), 1);

        NDArray half = ops.scale(freedom, 0.5);
        NDArray t = y.sub(location).div(scale);
        NDArray logDensity = half.add(0.5f)
                .gammaln()
                .sub(half.gammaln())
                .sub(ops.scale(ops.scale(freedom, Math.PI).log(), 0.5))
                .sub(scale.log())
                .sub(half.add(0.5f).mul(t.mul(t).div(freedom).add(1).log()));
        NDArray joint = logDensity.add(logWeight);
        // The log of a sum of exponentials, without overflow: every component gives the same difference.
        NDArray shares = joint.logSoftmax(3);
        NDArray likelihood = joint.sub(shares).mul(shares.exp().stopGradient()).sum(COMPONENTS);

        NDArray miss =
                ops.scale(logWeight.exp().mul(location).sum(COMPONENTS, true).sub(y), 1 / ROBUST_SCALE);
        NDArray robust = ops.scale(miss.mul(miss), 0.5).add(1).log().sum(COMPONENTS);
        NDArray steps = ops.scale(robust, 1 - LIKELIHOOD_SHARE).sub(ops.scale(likelihood, LIKELIHOOD_SHARE));
        return meanOfRows(ops, batch, steps)
                .mul(ops.constant(batch.rowShares(), batch.rows()))
                .sum();
    }

    @Override
    public Map<String, Tensor> stored(Map<String, Tensor> parameters) {
        return base.stored(parameters);
    }

    /** The parameters with those that serving folds at load time, folded here so that gradients pass through. */
    private TorchOps folded(TorchOps ops) {
        Map<String, NDArray> all = new HashMap<>(ops.parameters());
        long width = config.width();
        NDArray small = stacked(ops, ".weight", config.components(), width);
        NDArray weight = ops.parameter(FoldedHead.UNEMBED + ".weight").reshape(-1, width, width);
        NDArray bias = ops.parameter(FoldedHead.UNEMBED + ".bias").reshape(-1, width);
        all.put(Toto1Network.HEAD + ".weight", small.matMul(weight).reshape(-1, width));
        all.put(
                Toto1Network.HEAD + ".bias",
                bias.matMul(small.transpose())
                        .add(stacked(ops, ".bias", config.components()))
                        .reshape(-1));
        if (config.labels().isPresent()) {
            NDArray labels = ops.parameter(Toto1Model.LABELS.get(0)).stack(ops.parameter(Toto1Model.LABELS.get(1)), 1);
            all.put(
                    Labels.TOKENS + ".weight",
                    labels.div(labels.mul(labels).sum(new int[] {0}, true).sqrt()));
        }
        return new TorchOps(ops.manager(), all);
    }

    /** A head with no mixture weights gets zeros for them. */
    private NDArray stacked(TorchOps ops, String suffix, long... shape) {
        NDList layers = new NDList(FoldedHead.layers(config).stream()
                .map(layer -> ops.parameter(layer + suffix))
                .toList());
        if (!config.mixture()) {
            layers.add(ops.manager().zeros(new Shape(shape)));
        }
        return NDArrays.concat(layers);
    }
}
