package io.totostreams.cli.internal.bench;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.forecasts.ForecastContext;
import io.totostreams.pipeline.internal.forecasts.ModelAssignments;
import io.totostreams.pipeline.internal.forecasts.PartitionModels;
import io.totostreams.pipeline.internal.groups.GroupScheduler;
import io.totostreams.pipeline.internal.groups.PartitionContext;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.output.PipelineOutput;
import io.totostreams.pipeline.internal.output.Rejection;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.settings.Alerting;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.steps.GroupStore;
import io.totostreams.pipeline.internal.steps.StepContext;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

/** One partition's groups with no Kafka around them. */
public final class BenchPartition {
    private BenchPartition() {}

    /** It forecasts nothing before {@code fromMillis}, and its model has no cache. */
    public static GroupScheduler of(
            Settings settings, Model.Loaded model, ByteStore store, Results results, long fromMillis) {
        List<Job> jobs = settings.jobs();
        ForecastContext defaults = new ForecastContext(
                new PartitionModels(ModelAssignments.fixed(jobs, model.newEngine(0)), jobs), new Calendar());
        return new GroupScheduler(
                new PartitionContext(
                        jobs,
                        new StepContext(new GroupStore(store), settings.limits(), settings.timing(), results),
                        new ForecastContext(defaults.models(), defaults.calendar(), defaults.covariates(), fromMillis),
                        Alerting.OFF,
                        signal -> {}),
                0);
    }

    /** Counts forecasts and notes how far back the last one read. A rejected point or a failed forecast throws. */
    public static final class Results implements PipelineOutput {
        public int forecasts;
        public long reachMinutes;

        @Override
        public void forecast(Forecast forecast, boolean fromCache) {
            Instant start = Objects.requireNonNullElse(forecast.seasonalHistoryStart(), forecast.contextStart());
            forecasts++;
            reachMinutes = Duration.between(start, forecast.origin()).toMinutes();
        }

        @Override
        public void history(ClosedStep step) {}

        @Override
        public void reject(Source source, Rejection reason, String cause) {
            throw new IllegalStateException("a point was rejected: " + cause);
        }

        @Override
        public void forecastFailed(String group, String cause, boolean stoodIn) {
            throw new IllegalStateException("the forecast of " + group + " failed: " + cause);
        }
    }
}
