package io.totostreams.cli.internal.bench;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.config.Alerting;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import io.totostreams.pipeline.internal.group.PartitionContext;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.pipeline.internal.series.StepContext;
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
                        new StepContext(
                                new GroupStore(store),
                                settings.limits(),
                                settings.timing(),
                                results,
                                ReplicaLabels.NONE),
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
