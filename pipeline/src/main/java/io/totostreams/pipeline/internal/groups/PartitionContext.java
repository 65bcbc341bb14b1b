package io.totostreams.pipeline.internal.groups;

import io.totostreams.pipeline.internal.forecasts.ForecastContext;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.steps.StepContext;
import java.util.List;

/** What the groups of one partition share. */
public record PartitionContext(List<Job> jobs, StepContext steps, ForecastContext forecasts, InstanceCounts counts) {}
