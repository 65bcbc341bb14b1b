package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Alerting;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Limits;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Timing;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import io.totostreams.pipeline.internal.group.PartitionContext;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.pipeline.internal.series.StepContext;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.util.List;

/**
 * The stream's own pipeline, over stores in memory and with no broker: groups close steps, and are judged
 * and forecast. Its wall clock stands far in the future, so all that it reads is history.
 */
public final class FileRunner implements AutoCloseable {
    private static final long START_MILLIS = Long.MAX_VALUE / 4;

    /** Longer than any file, so that only {@link #finish} counts as silence, and no series seems to keep its pace. */
    private static final Duration SILENCE = Duration.ofDays(36_500_000);

    private static final Timing TIMING = new Timing(Duration.ZERO, SILENCE, SILENCE, SILENCE.multipliedBy(2));
    private static final Source SOURCE = new Source("file", 0, 0, new byte[0]);

    /** Hears the records that a stream would write to its topics. */
    public interface Listener extends PipelineOutput {
        @Override
        default void forecast(Forecast forecast, boolean fromCache) {}

        @Override
        default void history(ClosedStep step) {}

        /** What a stream would set aside and go on from fails a file, whose user is there to be told. */
        @Override
        default void reject(Source source, Rejection reason, String cause) {
            throw new BadInputException(cause);
        }

        @Override
        default void forecastFailed(String group, String cause, boolean stoodIn) {
            throw new BadInputException(cause);
        }

        /** What a collector would have declared, or empty. */
        default String unitOf(SeriesId series) {
            return "";
        }

        /** The signals of all a file's groups meet in one {@link IncidentStage}. */
        default void signal(Signal signal) {}
    }

    private final Listener listener;
    private final GroupScheduler groups;

    private long nowMillis = START_MILLIS;

    public FileRunner(List<Job> jobs, ForecastContext forecasts, Listener listener) {

        StepContext steps =
                new StepContext(new GroupStore(new MemoryStore()), Limits.NONE, TIMING, listener, ReplicaLabels.NONE);
        this.listener = listener;

        this.groups = new GroupScheduler(
                new PartitionContext(jobs, steps, forecasts, Alerting.OF_HISTORY, listener::signal), START_MILLIS);
    }

    /** Stores a point. As on a stream, that closes nothing. */
    public void add(String group, SeriesId series, Reading reading) {
        groups.add(
                group,
                new RoutedPoint(series, Kind.GAUGE, reading, SOURCE, listener.unitOf(series), OtlpSource.NONE),
                nowMillis);
    }

    /** Closes, forecasts and judges all that the points so far allow. A later point for those steps is a correction. */
    public void catchUp() {
        do {
            nowMillis++;
            groups.advance(nowMillis, nowMillis);
        } while (groups.isBusy());
    }

    /** Closes the steps that have points, as a long silence does on a stream. */
    public void fallSilent() {
        catchUp();
        nowMillis += SILENCE.toMillis();
        catchUp();
    }

    /** Closes the last steps, and tells the rules that nothing more came up to {@code endMillis}. */
    public void finish(long endMillis) {
        fallSilent();
        groups.endAt(endMillis, nowMillis);
        catchUp();
        groups.alerts().endAt(endMillis);
    }

    @Override
    public void close() {
        groups.close();
    }
}
