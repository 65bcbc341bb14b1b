package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.trainer.internal.data.Batch;
import java.util.List;
import java.util.stream.IntStream;

/** The loss of models that predict quantiles. */
final class QuantileLoss {
    static final List<Double> DECILES = IntStream.rangeClosed(1, Dimensions.DECILES)
            .mapToObj(decile -> decile / 10.0)
            .toList();

    /** Keeps a row that is almost perfectly predictable from taking over the gradient. */
    private static final float FLOOR = 0.03f;

    private QuantileLoss() {}

    /** From actual less predicted, [rows, tokens, patch size, levels], to each step's mean pinball loss. */
    static NDArray pinball(TorchOps ops, NDArray error, List<Double> levels) {
        float[] tilts = new float[levels.size()];
        for (int i = 0; i < tilts.length; i++) {
            tilts[i] = (float) (levels.get(i) - 0.5);
        }
        NDArray losses = ops.scale(error.abs(), 0.5).add(error.mul(ops.constant(tilts, tilts.length)));
        return ops.scale(losses.sum(new int[] {3}), 1.0 / tilts.length);
    }

    /**
     * Over the rows that teach anything. The logarithm makes a gain of one percent worth the same on a calm series as
     * on a noisy one.
     */
    static NDArray meanLogarithm(TorchOps ops, Batch batch, NDArray ofRows) {
        return ofRows.add(FLOOR)
                .log()
                .mul(ops.constant(batch.rowShares(), batch.rows()))
                .sum();
    }
}
