package io.totostreams.cli.internal.commands;

import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import java.util.HashMap;
import java.util.Map;

/** The models of the jobs that run over a file. Each is loaded once, when a job first needs it. */
final class JobEngines implements AutoCloseable {
    private final Settings settings;
    private final long budgetBytes;
    private final Map<String, Engine> byModel = new HashMap<>();

    /** Groups run one after another, so each model may have the whole budget. */
    JobEngines(Settings settings, long budgetBytes) {
        this.settings = settings;
        this.budgetBytes = budgetBytes;
    }

    Engine of(Job job) {
        return byModel.computeIfAbsent(
                settings.modelOf(job),
                name -> AnyModel.find(name)
                        .load(settings.inference().compute(1))
                        .newEngine(budgetBytes));
    }

    Model modelOf(Job job) {
        return of(job).loaded().model();
    }

    @Override
    public void close() {
        byModel.values().forEach(engine -> engine.loaded().close());
    }
}
