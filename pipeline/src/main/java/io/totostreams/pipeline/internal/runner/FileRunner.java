package io.totostreams.pipeline.internal.runner;

import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.forecaster.internal.grid.Reading;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.alerts.AlertContext;
import io.totostreams.pipeline.internal.alerts.AlertPartition;
import io.totostreams.pipeline.internal.forecasts.ForecastContext;
import io.totostreams.pipeline.internal.groups.GroupScheduler;
import io.totostreams.pipeline.internal.groups.InstanceCounts;
import io.totostreams.pipeline.internal.groups.PartitionContext;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.output.PipelineOutput;
import io.totostreams.pipeline.internal.output.Rejection;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.settings.Limits;
import io.totostreams.pipeline.internal.settings.Timing;
import io.totostreams.pipeline.internal.steps.GroupStore;
import io.totostreams.pipeline.internal.steps.Origin;
import io.totostreams.pipeline.internal.steps.RoutedPoint;
import io.totostreams.pipeline.internal.steps.StepContext;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The stream's own pipeline, over stores in memory and with no broker: groups close steps and are forecast, and their
 * records go straight on to the alert rules. Its wall clock stands far in the future, so all that it reads is history.
 */
public final class FileRunner implements AutoCloseable {
    private static final long START_MILLIS = Long.MAX_VALUE / 4;

    /** Longer than any run, so that only {@link #finish} counts as silence. */
    private static final Duration SILENCE = Duration.ofDays(365);

    private static final Timing TIMING = new Timing(Duration.ZERO, SILENCE, SILENCE, SILENCE.multipliedBy(2));
    private static final Source SOURCE = new Source("file", 0, 0, new byte[0]);

    /** Hears the records that a stream would write to its topics. */
    public interface Listener {
        default void forecast(Forecast forecast, boolean fromCache) {}

        default void totals(Forecast totals) {}

        default void history(ClosedStep step) {}

        /** What a collector would have declared, or empty. */
        default String unitOf(SeriesId series) {
            return "";
        }

        /** The signals of all a file's groups meet in one {@link IncidentStage}. */
        default void signal(Signal signal) {}
    }

    private final Listener listener;
    private final GroupScheduler groups;
    private final AlertPartition alerts;
    private long nowMillis = START_MILLIS;

    public FileRunner(List<Job> jobs, ForecastContext forecasts, Listener listener) {
        Map<String, Job> byName = jobs.stream().collect(Collectors.toMap(Job::name, job -> job));
        StepContext steps = new StepContext(new GroupStore(new MemoryStore()), Limits.NONE, TIMING, new Results());
        this.listener = listener;
        this.alerts = new AlertPartition(
                new AlertContext(
                        byName::get, Duration.ZERO, null, forecasts.calendar(), new MemoryStore(), listener::signal),
                START_MILLIS);
        this.groups =
                new GroupScheduler(new PartitionContext(jobs, steps, forecasts, new InstanceCounts()), START_MILLIS);
    }

    /** Stores a point. As on a stream, that closes nothing. */
    public void add(String group, SeriesId series, Reading reading) {
        groups.add(
                group,
                new RoutedPoint(series, Kind.GAUGE, reading, SOURCE, listener.unitOf(series), Origin.NONE),
                nowMillis);
    }

    /** Closes, forecasts and judges all that the points so far allow. A later point for those steps is a correction. */
    public void catchUp() {
        do {
            nowMillis++;
            groups.advance(nowMillis, nowMillis);
        } while (groups.isBusy());
    }

    /** Closes the last steps, and tells the rules that nothing more came up to {@code endMillis}. */
    public void finish(long endMillis) {
        catchUp();
        nowMillis += SILENCE.toMillis();
        catchUp();
        groups.endAt(endMillis, nowMillis);
        catchUp();
        alerts.endAt(endMillis, nowMillis);
    }

    @Override
    public void close() {
        groups.close();
    }

    /** What a stream would set aside and go on from fails a file, whose user is there to be told. */
    private final class Results implements PipelineOutput {
        @Override
        public void forecast(Forecast forecast, boolean fromCache) {
            listener.forecast(forecast, fromCache);
            alerts.take(forecast, nowMillis);
        }

        @Override
        public void totals(Forecast totals) {
            listener.totals(totals);
        }

        @Override
        public void history(ClosedStep step) {
            listener.history(step);
            alerts.take(step, nowMillis);
        }

        @Override
        public void reject(Source source, Rejection reason, String cause) {
            throw new BadInputException(cause);
        }

        @Override
        public void forecastFailed(String group, String cause, boolean stoodIn) {
            throw new BadInputException(cause);
        }
    }
}
