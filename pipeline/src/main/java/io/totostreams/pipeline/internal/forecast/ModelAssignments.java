package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.config.Job;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which engine serves each job in this process. Partitions move to new assignments between batches, and say which they
 * hold, so that no model is closed under them. Thread-safe.
 */
public final class ModelAssignments {
    /**
     * A model could not forecast one group of a job.
     *
     * @param widespread whether that is now so for most of the job's groups, which puts the fault with the model
     */
    public record Failure(String job, Model.Loaded model, String cause, boolean widespread) {}

    private final ToIntFunction<Job> leastRetainedSteps;
    private final Consumer<Failure> onFailure;
    private final Map<PartitionModels, Map<String, Assignment>> held = new HashMap<>();
    private final Map<String, Integer> groupCounts = new HashMap<>();

    /** By job, the groups on which its current model failed at the latest try. */
    private final Map<String, Set<String>> failing = new HashMap<>();

    private Map<String, Assignment> current = Map.of();

    /**
     * @param leastRetainedSteps the context of the model that a rollback ends at, for which history must be kept
     * @param onFailure is called inside a transaction, so it must leave any loading to another thread
     */
    public ModelAssignments(ToIntFunction<Job> leastRetainedSteps, Consumer<Failure> onFailure) {
        this.leastRetainedSteps = leastRetainedSteps;
        this.onFailure = onFailure;
    }

    /** One engine for all these jobs, for good. */
    public static ModelAssignments fixed(List<Job> jobs, Engine engine) {
        ModelAssignments assignments = new ModelAssignments(job -> 0, failure -> {});
        assignments.serve(
                jobs.stream().collect(Collectors.toMap(Job::name, job -> Assignment.withoutFallback(engine))));
        return assignments;
    }

    /** Takes an assignment for every job, by name. */
    public synchronized void serve(Map<String, Assignment> next) {
        failing.keySet().removeIf(job -> !Objects.equals(engineOf(job, current), engineOf(job, next)));
        current = next;
    }

    public synchronized Map<String, Assignment> current() {
        return current;
    }

    /** The engines that are current, or that some partition has yet to let go of. */
    public synchronized Set<Engine> inUse() {
        return Stream.concat(Stream.of(current), held.values().stream())
                .flatMap(assignments -> assignments.values().stream())
                .flatMap(Assignment::engines)
                .collect(Collectors.toSet());
    }

    public int leastRetainedSteps(Job job) {
        return leastRetainedSteps.applyAsInt(job);
    }

    public synchronized void groupLoaded(String job) {
        groupCounts.merge(job, 1, Integer::sum);
    }

    /** Whether this process holds any group of the job. */
    public synchronized boolean hasGroups(String job) {
        return groupCounts.getOrDefault(job, 0) > 0;
    }

    public synchronized void groupUnloaded(String job, String group) {
        groupCounts.merge(job, -1, Integer::sum);
        succeeded(job, group);
    }

    synchronized void succeeded(String job, String group) {
        Set<String> groups = failing.get(job);
        if (groups != null) {
            groups.remove(group);
        }
    }

    synchronized void failed(String job, String group, Engine engine, String cause) {
        if (engine.equals(engineOf(job, current))) {
            Set<String> groups = failing.computeIfAbsent(job, name -> new HashSet<>());
            groups.add(group);
            onFailure.accept(
                    new Failure(job, engine.loaded(), cause, 2 * groups.size() > groupCounts.getOrDefault(job, 0)));
        }
    }

    synchronized Map<String, Assignment> hold(PartitionModels partition) {
        held.put(partition, current);
        return current;
    }

    synchronized void release(PartitionModels partition) {
        held.remove(partition);
    }

    private static @Nullable Engine engineOf(String job, Map<String, Assignment> assignments) {
        Assignment assignment = assignments.get(job);
        return assignment == null ? null : assignment.engine();
    }
}
