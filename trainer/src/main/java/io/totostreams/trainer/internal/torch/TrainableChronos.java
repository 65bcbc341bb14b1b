package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.checkpoint.TensorSource;
import io.totostreams.model.internal.chronos.Chronos;
import io.totostreams.trainer.internal.data.Batch;
import io.totostreams.trainer.internal.data.BatchSource;
import io.totostreams.trainer.internal.data.ChronosWindows;
import io.totostreams.trainer.internal.data.Split;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;

/**
 * Chronos-2, through low-rank adapters on its attention and its output. They are a hundredth of its parameters, which
 * saves a third of the work and most of the memory. They are added into the weights to save, so the result is an
 * ordinary checkpoint.
 */
record TrainableChronos(Chronos base, JsonNode config, long seed) implements TrainableModel {
    private static final long RANK = 8;
    private static final double RATE = 0.0003;

    private static final String WEIGHT = ".weight";
    private static final Pattern ADAPTED =
            Pattern.compile(".*\\.self_attention\\.[qkvo]|output_patch_embedding\\.output_layer");

    @Override
    public BatchSource batchesOf(List<Split> splits, Cadence cadence) {
        return new ChronosWindows(splits, base.config(), cadence);
    }

    @Override
    public Map<String, Tensor> frozen() {
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        base.parameterShapes().keySet().forEach(name -> tensors.put(name, base.folded(name)));
        return tensors;
    }

    /** The outer half of each adapter starts at zero, so that training starts from the base's own forecasts. */
    @Override
    public Map<String, Tensor> initial() {
        Random random = new Random(seed);
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        base.parameterShapes().forEach((name, shape) -> {
            String layer = layerOf(name);
            if (ADAPTED.matcher(layer).matches()) {
                float[] inner = new float[(int) (RANK * shape.get(1))];
                for (int i = 0; i < inner.length; i++) {
                    inner[i] = (float) (random.nextGaussian() / Math.sqrt(shape.get(1)));
                }
                tensors.put(layer + TorchOps.ADAPTER_IN + WEIGHT, new Tensor(List.of(RANK, shape.get(1)), inner));
                tensors.put(
                        layer + TorchOps.ADAPTER_OUT + WEIGHT,
                        new Tensor(List.of(shape.get(0), RANK), new float[(int) (RANK * shape.get(0))]));
            }
        });
        return tensors;
    }

    @Override
    public Optimizer.Rule rule(String name, Tensor initial) {
        return Optimizer.Rule.adam(RATE, 0);
    }

    @Override
    public NDArray loss(TorchOps ops, Batch batch) {
        int patchSize = base.config().patchSize();
        int readout = batch.targets().length / batch.rows() / patchSize;
        NDArray error = ops.constant(batch.targets(), batch.rows(), readout, patchSize, 1)
                .sub(base.run(ops, ops.pass(batch, readout)).predictions());
        return QuantileLoss.meanLogarithm(
                ops,
                batch,
                meanOfRows(
                        ops,
                        batch,
                        QuantileLoss.pinball(ops, error, base.config().levels())));
    }

    @Override
    public Map<String, Tensor> stored(Map<String, Tensor> adapters) {
        TensorSource source = base.checkpoint().tensors();
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        for (String name : source.shapes().keySet()) {
            Tensor tensor = source.read(name);
            Tensor inner = adapters.get(layerOf(name) + TorchOps.ADAPTER_IN + WEIGHT);
            Tensor outer = adapters.get(layerOf(name) + TorchOps.ADAPTER_OUT + WEIGHT);
            tensors.put(name, inner == null || outer == null ? tensor : merged(tensor, outer.values(), inner.values()));
        }
        return tensors;
    }

    private static Tensor merged(Tensor weight, float[] outer, float[] inner) {
        int inputs = (int) (inner.length / RANK);
        float[] sum = weight.values().clone();
        for (int i = 0; i < outer.length; i++) {
            int row = (int) (i / RANK) * inputs;
            int from = (int) (i % RANK) * inputs;
            for (int input = 0; input < inputs; input++) {
                sum[row + input] += outer[i] * inner[from + input];
            }
        }
        return new Tensor(weight.shape(), sum);
    }

    /** Empty for what is not a layer's matrix. */
    private static String layerOf(String parameter) {
        return parameter.endsWith(WEIGHT) ? parameter.substring(0, parameter.length() - WEIGHT.length()) : "";
    }
}
