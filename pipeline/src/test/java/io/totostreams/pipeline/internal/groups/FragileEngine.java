package io.totostreams.pipeline.internal.groups;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;

/** A sound engine that refuses any batch in which a series ends above 1,000. */
record FragileEngine(Engine sound) implements Engine {
    @Override
    public Model.Loaded loaded() {
        return sound.loaded();
    }

    @Override
    public Forecaster newForecaster() {
        Forecaster forecaster = sound.newForecaster();
        return requests -> {
            if (requests.stream()
                    .anyMatch(request ->
                            request.histories().get(0).read(request.origin() - 1, request.origin())[0] > 1000)) {
                throw new BadInputException("the model predicted NaN");
            }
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
