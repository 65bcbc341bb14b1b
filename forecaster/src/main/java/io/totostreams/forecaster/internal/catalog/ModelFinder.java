package io.totostreams.forecaster.internal.catalog;

import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import java.util.ServiceLoader;

/** Lets the library load the models of {@code toto-ensembles}, on which this module does not depend. */
public interface ModelFinder {
    Model find(String name);

    /** That module's finder if it is on the class path, or else one that knows only checkpoints. */
    static ModelFinder installed() {
        return ServiceLoader.load(ModelFinder.class, ModelFinder.class.getClassLoader())
                .findFirst()
                .orElse(ModelFinder::checkpoint);
    }

    private static Model checkpoint(String name) {
        try {
            return Checkpoints.find(name);
        } catch (BadInputException e) {
            throw new BadInputException(
                    e.getMessage() + "; ensembles, classical models and .onnx files need the library toto-ensembles",
                    e);
        }
    }
}
