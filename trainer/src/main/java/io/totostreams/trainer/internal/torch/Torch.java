package io.totostreams.trainer.internal.torch;

import ai.djl.engine.Engine;
import io.totostreams.forecaster.internal.runtime.Engines;

/** Starts PyTorch. */
public final class Torch {
    private Torch() {}

    /** One thread for each operation: tensors this small go faster as separate batches on separate threads. */
    public static Engine engine() {
        System.setProperty("ai.djl.pytorch.num_threads", "1");
        System.setProperty("ai.djl.pytorch.num_interop_threads", "1");
        return Engines.get("PyTorch");
    }
}
