package io.totostreams.pipeline.internal.group;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import java.util.List;
import java.util.function.Consumer;

/**
 * A sound engine that does something before each batch. By default it refuses one in which a series ends above 1,000.
 */
record FragileEngine(Engine sound, Consumer<List<ForecastRequest>> before) implements Engine {
    FragileEngine(Engine sound) {
        this(sound, requests -> {
            if (requests.stream()
                    .anyMatch(request ->
                            request.histories().get(0).read(request.origin() - 1, request.origin())[0] > 1000)) {
                throw new BadInputException("the model predicted NaN");
            }
        });
    }

    @Override
    public Model.Loaded loaded() {
        return sound.loaded();
    }

    @Override
    public Forecaster newForecaster() {
        Forecaster forecaster = sound.newForecaster();
        return requests -> {
            before.accept(requests);
            return forecaster.forecast(requests);
        };
    }

    @Override
    public long cacheBytes() {
        return sound.cacheBytes();
    }

    @Override
    public void setBudget(long budgetBytes) {
        sound.setBudget(budgetBytes);
    }
}
