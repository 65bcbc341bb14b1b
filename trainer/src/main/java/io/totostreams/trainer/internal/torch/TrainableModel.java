package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Pass;
import io.totostreams.model.internal.toto2.Residuals;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.model.internal.toto2.Toto2Layout;
import io.totostreams.model.internal.toto2.Toto2Layout.Parameter;
import io.totostreams.model.internal.toto2.Toto2Network;
import io.totostreams.trainer.internal.data.Batch;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** A Toto 2.0 model in PyTorch. It trains the folded weights, and unfolds them into the official layout to save. */
public final class TrainableModel {
    /** Keeps a row that is almost perfectly predictable from taking over the gradient. */
    private static final float LOSS_FLOOR = 0.03f;

    private final JsonNode configJson;
    private final Toto2Config config;
    private final Residuals residuals;
    private final Map<String, Parameter> layout;
    private final TorchOps ops;

    /** A new model, whose tensors belong to {@code manager}. */
    public TrainableModel(NDManager manager, JsonNode configJson, Toto2Config config, Random random) {
        this.configJson = configJson;
        this.config = config;
        this.residuals = Residuals.initial(config);
        this.layout = Toto2Layout.of(config, residuals);
        Map<String, NDArray> parameters = new LinkedHashMap<>();
        layout.forEach((name, parameter) -> {
            NDArray array = manager.create(initialValues(parameter, random), new Shape(parameter.shape()));
            array.setRequiresGradient(true);
            parameters.put(name, array);
        });
        this.ops = new TorchOps(manager, parameters);
    }

    private static float[] initialValues(Parameter parameter, Random random) {
        double rootOfWidth =
                Math.sqrt((double) parameter.shape().get(parameter.shape().size() - 1));
        float[] values = new float[(int) Tensor.elements(parameter.shape())];
        for (int i = 0; i < values.length; i++) {
            values[i] = (float)
                    switch (parameter.role()) {
                        case MATRIX -> random.nextGaussian() / rootOfWidth;
                        case OUTPUT_MATRIX -> 0.05 * random.nextGaussian() / rootOfWidth;
                        case BIAS -> 0;
                        case GAIN -> 1;
                        // Turns the architecture's 1/d on the logits into the usual 1/sqrt(d).
                        case QUERY_SCALE -> Math.log(Math.pow(2, rootOfWidth) - 1);
                    };
        }
        return values;
    }

    public Collection<NDArray> parameters() {
        return ops.parameters().values();
    }

    /** Every token's prediction of the next patch: [rows, tokens, patch size, quantiles]. */
    public NDArray predict(Batch batch) {
        int tokens = batch.tokens();
        float[] positions = new float[batch.rows() * tokens];
        for (int i = 0; i < positions.length; i++) {
            positions[i] = i % tokens;
        }
        Pass<NDArray> pass = new Pass<>(
                ops.constant(batch.features(), batch.rows(), tokens, 2L * config.patchSize()),
                ops.constant(batch.groups(), batch.rows(), tokens),
                ops.constant(positions, batch.rows(), tokens),
                ops.constant(new float[tokens], tokens),
                null);
        return Toto2Network.run(ops, config, residuals, pass).predictions();
    }

    /**
     * The mean over rows of the logarithm of each row's pinball loss. The logarithm makes a gain of one percent worth
     * the same on a calm series as on a noisy one.
     */
    public NDArray loss(Batch batch) {
        float[] deciles = new float[Toto2Config.QUANTILES];
        for (int i = 0; i < deciles.length; i++) {
            deciles[i] = (i + 1) / 10f - 0.5f;
        }
        NDArray error = ops.constant(batch.targets(), batch.rows(), batch.tokens(), config.patchSize(), 1)
                .sub(predict(batch));
        NDArray pinball = ops.scale(error.abs(), 0.5).add(error.mul(ops.constant(deciles, deciles.length)));
        NDArray steps = pinball.sum(new int[] {3}).reshape(batch.rows(), -1);
        NDArray rows = steps.mul(ops.constant(batch.weights(), steps.getShape().getShape()))
                .sum(new int[] {1});
        return ops.scale(rows, 1.0 / deciles.length).add(LOSS_FLOOR).log().mean();
    }

    public void save(Path folder) {
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        layout.forEach((name, parameter) -> tensors.put(
                name, new Tensor(parameter.shape(), ops.parameter(name).toFloatArray()).times(1 / parameter.factor())));
        residuals.taus().forEach((name, tau) -> tensors.put(name, new Tensor(List.of(), new float[] {tau})));
        CheckpointWriter.write(folder, configJson, tensors);
    }
}
