package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;

/** What one partition forecasts a job with. Jobs on one engine share a forecaster, and so share batches. */
public record JobModel(Assignment assignment, Model model, String id, SeasonalForecaster forecaster, Cadence cadence) {
    /** One call of the model takes a group's whole cache in one buffer, which holds 2 GiB at most. */
    private static final long MAX_GROUP_CACHE_BYTES = 3L << 29;

    static JobModel of(Job job, Assignment assignment, SeasonalForecaster forecaster) {
        Model model = assignment.engine().loaded().model();
        return new JobModel(assignment, model, model.id(), forecaster, job.cadence(model));
    }

    /** The most series that one group can have under this model. */
    public long maxGroupSize() {
        long seriesBytes = cadence.context() * assignment.engine().loaded().cacheBytesPerStep();
        return Math.max(1, MAX_GROUP_CACHE_BYTES / Math.max(1, seriesBytes));
    }

    Schedule schedule(String group, int refresh) {
        return new Schedule(
                group,
                new Cadence(cadence.patchSize(), cadence.context(), cadence.horizon(), refresh),
                model.contextPolicy());
    }
}
