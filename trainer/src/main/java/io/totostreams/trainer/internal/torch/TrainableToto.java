package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.trainer.internal.data.Batch;
import io.totostreams.trainer.internal.data.BatchSource;
import io.totostreams.trainer.internal.data.Encoder;
import io.totostreams.trainer.internal.data.Split;
import io.totostreams.trainer.internal.data.Windows;
import java.util.List;

/** Either version of Toto, in which every token predicts the patch after it. */
interface TrainableToto extends TrainableModel {
    Dimensions dimensions();

    Encoder encoder();

    /** Every token's prediction of the next patch: [rows, tokens, patch size, outputs for each step]. */
    NDArray predict(TorchOps ops, Batch batch);

    @Override
    default BatchSource batchesOf(List<Split> splits, Cadence cadence) {
        return new Windows(splits, dimensions(), encoder(), cadence);
    }
}
