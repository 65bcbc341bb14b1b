package io.totostreams.pipeline.internal.series;

import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;

/** Where the results of one partition's groups go: to topics on a stream, and to a report for a file. */
public interface PipelineOutput {
    void forecast(Forecast forecast, boolean fromCache);

    /** A forecast at the step of the outlook. */
    default void outlook(Forecast outlook) {}

    /** A forecast whose steps are days, weeks or months. */
    default void totals(Forecast totals) {}

    /** A step has closed, or a late point has corrected one. */
    void history(ClosedStep step);

    void reject(Source source, Rejection reason, String cause);

    /** The job's model failed on one group. Unless an earlier model stood in for it, that forecast is lost. */
    void forecastFailed(String group, String cause, boolean stoodIn);

    /** A group's forecast was left out, since the model cannot keep up and its steps must be judged. */
    default void forecastSkipped(String group) {}

    /** A series gets no forecast, for a reason of its own. */
    default void setAside(Subject subject, String cause) {}

    /** A series has been deleted to make room for another. The cause follows the word "which". */
    default void evicted(String series, String cause) {}

    /** A member of an ensemble was left out of a forecast. */
    default void memberFailed(String member) {}

    /** One batch of groups has been forecast, in this time. */
    default void batch(int groups, long nanos) {}
}
