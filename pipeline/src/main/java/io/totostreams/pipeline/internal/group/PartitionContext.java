package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.config.Alerting;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.series.StepContext;
import java.time.InstantSource;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What the groups of one partition share.
 *
 * @param signals leads to the incidents
 * @param reroute sends a record to the partition of another group, by that group's key
 * @param stopwatch measures how long work takes
 */
public record PartitionContext(
        List<Job> jobs,
        StepContext steps,
        ForecastContext forecasts,
        Alerting alerting,
        InstanceCounts counts,
        Consumer<Signal> signals,
        BiConsumer<String, Routed> reroute,
        InstantSource stopwatch) {
    /** For a partition that is the only one, and whose series have no replica labels. */
    public PartitionContext(
            List<Job> jobs, StepContext steps, ForecastContext forecasts, Alerting alerting, Consumer<Signal> signals) {
        this(
                jobs,
                steps,
                forecasts,
                alerting,
                new InstanceCounts(),
                signals,
                (group, routed) -> {
                    throw new IllegalStateException("nothing carries records to the group " + group);
                },
                InstantSource.system());
    }

    /** Null for a job that has left the settings. */
    @Nullable
    Job job(String name) {
        for (Job job : jobs) {
            if (job.name().equals(name)) {
                return job;
            }
        }
        return null;
    }
}
