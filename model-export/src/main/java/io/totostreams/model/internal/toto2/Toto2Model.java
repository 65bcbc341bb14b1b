package io.totostreams.model.internal.toto2;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Ops;
import io.totostreams.model.internal.network.Pass;
import io.totostreams.model.internal.toto2.Toto2Layout.Parameter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A checkpoint whose tensors are exactly those that its Toto 2.0 config calls for. */
public record Toto2Model(
        Checkpoint checkpoint, Toto2Config config, Residuals residuals, Map<String, Parameter> parameters)
        implements Architecture {

    public static Toto2Model of(Checkpoint checkpoint) {
        Toto2Config config = Toto2Config.parse(checkpoint.config(), checkpoint.location());
        checkpoint.checkShapes(expectedShapes(config), name -> false);
        Residuals residuals = Residuals.stored(config, checkpoint.tensors());
        return new Toto2Model(checkpoint, config, residuals, Toto2Layout.of(config, residuals));
    }

    public static Map<String, List<Long>> expectedShapes(Toto2Config config) {
        Residuals residuals = Residuals.initial(config);
        Map<String, List<Long>> shapes = shapesOf(Toto2Layout.of(config, residuals));
        residuals.taus().keySet().forEach(name -> shapes.put(name, List.of()));
        return shapes;
    }

    @Override
    public Dimensions dimensions() {
        return config.dimensions();
    }

    @Override
    public Map<String, List<Long>> parameterShapes() {
        return shapesOf(parameters);
    }

    private static Map<String, List<Long>> shapesOf(Map<String, Parameter> parameters) {
        Map<String, List<Long>> shapes = new LinkedHashMap<>();
        parameters.forEach((name, parameter) -> shapes.put(name, parameter.shape()));
        return shapes;
    }

    @Override
    public Tensor folded(String name) {
        Parameter parameter = Objects.requireNonNull(parameters.get(name), name);
        return checkpoint.tensors().read(name).times(parameter.factor());
    }

    @Override
    public <T> Pass.Result<T> run(Ops<T> ops, Pass<T> pass) {
        return new Toto2Network<>(ops, config, residuals).run(pass);
    }
}
