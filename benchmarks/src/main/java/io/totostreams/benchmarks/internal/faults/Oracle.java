package io.totostreams.benchmarks.internal.faults;

import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.forecast.Assignment;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.runner.FileRunner;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The file runner, fed the same points and model swaps as the stream, and no faults. */
final class Oracle implements AutoCloseable {
    private final Results results = new Results();
    private final IncidentStage incidents = new IncidentStage(new MemoryStore(), results, 0);
    private final ModelAssignments assignments = new ModelAssignments(job -> 0, failure -> {});
    private final Map<String, Model.Loaded> loaded = new HashMap<>();
    private final Settings settings;
    private final Job job;
    private final FileRunner runner;

    Oracle(Settings settings) {
        this.settings = settings;
        this.job = settings.jobs().get(0);
        serve(settings.inference().model());
        this.runner = new FileRunner(
                List.of(job),
                new ForecastContext(new PartitionModels(assignments, List.of(job)), new Calendar()),
                new FileRunner.Listener() {
                    @Override
                    public void forecast(Forecast forecast, boolean fromCache) {
                        results.forecast(forecast, fromCache);
                    }

                    @Override
                    public void history(ClosedStep step) {
                        results.history(step);
                    }

                    @Override
                    public void signal(Signal signal) {
                        incidents.take(signal, 0);
                    }
                });
    }

    void serve(String model) {
        Model.Loaded weights =
                loaded.computeIfAbsent(model, name -> AnyModel.find(name).load(Compute.cpu(1)));
        assignments.serve(Map.of(
                job.name(),
                Assignment.withoutFallback(
                        weights.newEngine(settings.inference().memoryBudget()))));
    }

    void add(SeriesId series, long epochMillis, double value) {
        runner.add(job.groupOf(series), series, new Reading(epochMillis, 0, value, 0));
    }

    /** Returns how many steps have closed, once the feed has fallen silent. */
    long catchUp() {
        runner.fallSilent();
        return results.steps();
    }

    Results finish() {
        incidents.finish();
        return results;
    }

    @Override
    public void close() {
        runner.close();
        loaded.values().forEach(Model.Loaded::close);
    }
}
