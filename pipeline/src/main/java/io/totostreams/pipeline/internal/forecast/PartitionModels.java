package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** One partition's view of the {@link ModelAssignments}, which changes only when the partition says so. */
public final class PartitionModels implements AutoCloseable {
    private final ModelAssignments assignments;
    private final List<Job> jobs;
    private final Map<Engine, SeasonalForecaster> forecasters = new HashMap<>();
    private final Map<String, JobModel> byJob = new HashMap<>();
    private Map<String, Assignment> held = Map.of();

    public PartitionModels(ModelAssignments assignments, List<Job> jobs) {
        this.assignments = assignments;
        this.jobs = jobs;
        refresh();
    }

    public ModelAssignments assignments() {
        return assignments;
    }

    public JobModel of(Job job) {
        return Objects.requireNonNull(byJob.get(job.name()));
    }

    /**
     * Moves to the current assignments. An engine that still serves some job keeps its forecaster, and so its cache.
     * Returns what served each job whose assignment has changed, by the job's name.
     */
    public Map<String, JobModel> refresh() {
        Map<String, Assignment> current = assignments.hold(this);
        if (current.equals(held)) {
            return Map.of();
        }
        held = current;
        Map<String, JobModel> replaced = new HashMap<>();
        Set<Engine> unused = new HashSet<>(forecasters.keySet());
        for (Job job : jobs) {
            Assignment assignment = Objects.requireNonNull(current.get(job.name()));
            SeasonalForecaster forecaster = forecasters.computeIfAbsent(assignment.engine(), SeasonalForecaster::new);
            unused.remove(assignment.engine());
            JobModel before = byJob.put(job.name(), JobModel.of(job, assignment, forecaster));
            if (before != null && !before.assignment().equals(assignment)) {
                replaced.put(job.name(), before);
            }
        }
        unused.forEach(
                engine -> Objects.requireNonNull(forecasters.remove(engine)).close());
        return replaced;
    }

    @Override
    public void close() {
        forecasters.values().forEach(SeasonalForecaster::close);
        forecasters.clear();
        assignments.release(this);
    }
}
