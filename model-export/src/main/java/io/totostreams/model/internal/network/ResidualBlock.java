package io.totostreams.model.internal.network;

import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** A small MLP beside a linear layer, which TimesFM and Chronos-2 both embed and predict with, under the same names. */
public record ResidualBlock(String name, long inputs, long hidden, long outputs, boolean bias) {
    public <T> T run(Ops<T> ops, T x, UnaryOperator<T> activation) {
        T inner = activation.apply(ops.linear(x, name + ".hidden_layer"));
        return ops.add(ops.linear(inner, name + ".output_layer"), ops.linear(x, name + ".residual_layer"));
    }

    public void addShapesTo(Map<String, List<Long>> shapes) {
        addLayer(shapes, ".hidden_layer", hidden, inputs);
        addLayer(shapes, ".output_layer", outputs, hidden);
        addLayer(shapes, ".residual_layer", outputs, inputs);
    }

    private void addLayer(Map<String, List<Long>> shapes, String layer, long out, long in) {
        shapes.put(name + layer + ".weight", List.of(out, in));
        if (bias) {
            shapes.put(name + layer + ".bias", List.of(out));
        }
    }
}
