package io.totostreams.model.internal.checkpoint;

import java.util.List;
import java.util.Map;

/** Named tensors, read one at a time so that a model never has to fit on the heap. */
public interface TensorSource {
    Map<String, List<Long>> shapes();

    Tensor read(String name);
}
