package io.totostreams.model.internal.toto2;

import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.toto2.Toto2Layout.Parameter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A checkpoint whose tensors are exactly those that its Toto 2.0 config calls for. */
public record Toto2Model(
        Checkpoint checkpoint, Toto2Config config, Residuals residuals, Map<String, Parameter> parameters) {

    public static Toto2Model of(Checkpoint checkpoint) {
        Toto2Config config = Toto2Config.parse(checkpoint.config(), checkpoint.location());
        checkShapes(checkpoint, expectedShapes(config));
        Residuals residuals = Residuals.stored(config, checkpoint.tensors());
        return new Toto2Model(checkpoint, config, residuals, Toto2Layout.of(config, residuals));
    }

    public static Map<String, List<Long>> expectedShapes(Toto2Config config) {
        Residuals residuals = Residuals.initial(config);
        Map<String, List<Long>> shapes = new LinkedHashMap<>();
        Toto2Layout.of(config, residuals).forEach((name, parameter) -> shapes.put(name, parameter.shape()));
        residuals.taus().keySet().forEach(name -> shapes.put(name, List.of()));
        return shapes;
    }

    /** Reads a parameter as the network uses it. */
    public Tensor folded(String name) {
        Parameter parameter = Objects.requireNonNull(parameters.get(name), name);
        return checkpoint.tensors().read(name).times(parameter.factor());
    }

    private static void checkShapes(Checkpoint checkpoint, Map<String, List<Long>> expected) {
        Map<String, List<Long>> found = new LinkedHashMap<>(checkpoint.tensors().shapes());
        expected.forEach((name, shape) -> {
            List<Long> actual = found.remove(name);
            if (!shape.equals(actual)) {
                String state = actual == null ? " is missing" : " has shape " + actual;
                throw mismatch(checkpoint, name + state + ", but the config calls for shape " + shape);
            }
        });
        if (!found.isEmpty()) {
            throw mismatch(checkpoint, found.keySet().iterator().next() + " has no place in the config's architecture");
        }
    }

    private static BadInputException mismatch(Checkpoint checkpoint, String cause) {
        return new BadInputException(
                "cannot use the " + Checkpoint.WEIGHTS_FILE + " of " + checkpoint.location() + ": tensor " + cause);
    }
}
