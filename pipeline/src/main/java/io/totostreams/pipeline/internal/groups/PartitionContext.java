package io.totostreams.pipeline.internal.groups;

import io.totostreams.pipeline.internal.forecasts.ForecastContext;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.pipeline.internal.steps.StepContext;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * What the groups of one partition share.
 *
 * @param reroute sends a record to the partition of another group, by that group's key
 */
public record PartitionContext(
        List<Job> jobs,
        StepContext steps,
        ForecastContext forecasts,
        InstanceCounts counts,
        BiConsumer<String, Routed> reroute) {
    /** For steps with no replica labels, whose series never change their group. */
    public PartitionContext(List<Job> jobs, StepContext steps, ForecastContext forecasts, InstanceCounts counts) {
        this(jobs, steps, forecasts, counts, (group, routed) -> {
            throw new IllegalStateException("nothing carries records to the group " + group);
        });
    }
}
