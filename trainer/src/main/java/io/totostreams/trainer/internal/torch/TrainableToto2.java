package io.totostreams.trainer.internal.torch;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import ai.djl.ndarray.NDArray;
import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.toto2.Residuals;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.model.internal.toto2.Toto2Layout;
import io.totostreams.model.internal.toto2.Toto2Layout.Parameter;
import io.totostreams.model.internal.toto2.Toto2Layout.Role;
import io.totostreams.model.internal.toto2.Toto2Model;
import io.totostreams.model.internal.toto2.Toto2Network;
import io.totostreams.trainer.internal.data.Batch;
import io.totostreams.trainer.internal.data.Encoder;
import io.totostreams.trainer.internal.data.Toto2Encoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Toto 2.0. It trains the folded weights, and unfolds them into the official layout to save. */
public final class TrainableToto2 implements TrainableToto {

    private static final double MATRIX_RATE = 0.002;
    private static final double VECTOR_RATE = 0.0005;

    /** Labels start from nothing, and have far to go. */
    private static final double LABEL_RATE = 0.01;

    /** Pretraining taught variate attention little about covariates, so with them it learns this much faster. */
    private static final double MIXING_BOOST = 20;

    private final JsonNode json;
    private final Toto2Config config;
    private final Residuals residuals;
    private final Map<String, Parameter> layout;
    private final @Nullable Toto2Model base;
    private final long seed;

    /** With no {@code base}, the weights start at random. */
    public TrainableToto2(@Nullable Toto2Model base, JsonNode json, long seed) {
        this.base = base;
        this.json = json;
        this.seed = seed;
        this.config = Toto2Config.parse(json, "the model to train");
        this.residuals = base == null ? Residuals.initial(config) : base.residuals();
        this.layout = Toto2Layout.of(config, residuals);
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
        return new Toto2Encoder(config.patchSize());
    }

    @Override
    public Map<String, Tensor> initial() {
        Random random = new Random(seed);
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        layout.forEach((name, parameter) -> {
            boolean inherited = base != null
                    && (parameter.role() != Role.LABELS
                            || base.config().labels().equals(config.labels()));
            tensors.put(name, base != null && inherited ? base.folded(name) : fresh(name, parameter, random));
        });
        return tensors;
    }

    /** A matrix moves in proportion to its own size, since folding leaves each at a size of its own. */
    @Override
    public Optimizer.Rule rule(String name, Tensor initial) {
        if (Objects.requireNonNull(layout.get(name)).role() == Role.LABELS) {
            return Optimizer.Rule.adam(LABEL_RATE, 0);
        }
        if (initial.shape().size() < 2) {
            return Optimizer.Rule.adam(VECTOR_RATE, 0);
        }
        float[] values = initial.values();
        double squares = IntStream.range(0, values.length)
                .mapToDouble(i -> values[i] * values[i])
                .sum();
        double rate = (readsCovariates(name) ? MIXING_BOOST : 1) * MATRIX_RATE;
        return Optimizer.Rule.muon(rate * Math.sqrt(squares / initial.shape().get(0)), 0);
    }

    private boolean readsCovariates(String name) {
        return config.labels().isPresent()
                && IntStream.range(0, config.layers())
                        .filter(config::isVariateLayer)
                        .anyMatch(layer -> name.startsWith(Toto2Layout.layer(layer) + ".attn."));
    }

    @Override
    public NDArray predict(TorchOps ops, Batch batch) {
        return new Toto2Network<>(ops, config, residuals)
                .run(ops.pass(batch, batch.tokens()))
                .predictions();
    }

    @Override
    public NDArray loss(TorchOps ops, Batch batch) {

        NDArray error = ops.constant(batch.targets(), batch.rows(), batch.tokens(), config.patchSize(), 1)
                .sub(predict(ops, batch));
        NDArray rows = meanOfRows(ops, batch, QuantileLoss.pinball(ops, error, QuantileLoss.DECILES));
        return QuantileLoss.meanLogarithm(ops, batch, rows.add(seams(ops, batch, error)));
    }

    /**
     * For each row, how far the quantiles jump where two patches of a horizon meet, beyond what the series itself did.
     * Different tokens predict the two patches, and nothing else makes them agree.
     */
    private NDArray seams(TorchOps ops, Batch batch, NDArray error) {
        NDArray jumps = error.get(":, 1:, 0").sub(error.get(":, :-1, {}", config.patchSize() - 1));
        NDArray weights = ops.constant(batch.seamWeights(), batch.rows(), batch.tokens() - 1L, 1);
        return ops.scale(jumps.abs().mul(weights).sum(new int[] {1, 2}), 1.0 / DECILES);
    }

    @Override
    public Map<String, Tensor> stored(Map<String, Tensor> parameters) {
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        layout.forEach((name, parameter) ->
                tensors.put(name, Objects.requireNonNull(parameters.get(name)).times(1 / parameter.factor())));
        residuals.taus().forEach((name, tau) -> tensors.put(name, new Tensor(List.of(), new float[] {tau})));
        return tensors;
    }

    private static Tensor fresh(String name, Parameter parameter, Random random) {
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
                        case LABELS -> name.startsWith(Labels.TOKENS) ? random.nextGaussian() : 0;
                    };
        }
        return new Tensor(parameter.shape(), values);
    }
}
