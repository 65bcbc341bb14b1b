package io.totostreams.model.internal.checkpoint;

import java.util.List;

/** Row-major float32 values. An empty shape is a scalar. */
public record Tensor(List<Long> shape, float[] values) {
    public Tensor {
        if (elements(shape) != values.length) {
            throw new IllegalArgumentException("shape " + shape + " does not hold " + values.length + " values");
        }
    }

    public static long elements(List<Long> shape) {
        return shape.stream().reduce(1L, Math::multiplyExact);
    }

    public Tensor times(double factor) {
        float[] scaled = new float[values.length];
        for (int i = 0; i < scaled.length; i++) {
            scaled[i] = (float) (values[i] * factor);
        }
        return new Tensor(shape, scaled);
    }
}
