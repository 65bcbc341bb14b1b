package io.totostreams.model.internal.network;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import java.util.List;
import java.util.Map;

/** A checkpoint whose tensors fit its config, with the network that reads them. */
public interface Architecture {
    Checkpoint checkpoint();

    Dimensions dimensions();

    /** The parameters that {@link #run} asks for. */
    Map<String, List<Long>> parameterShapes();

    /** Reads a parameter as the network uses it. */
    Tensor folded(String name);

    <T> Pass.Result<T> run(Ops<T> ops, Pass<T> pass);

    /** The length of the third axis of its predictions. */
    default int stepsPredicted() {
        return dimensions().patchSize();
    }

    default long parameterCount() {
        return parameterShapes().values().stream().mapToLong(Tensor::elements).sum();
    }
}
