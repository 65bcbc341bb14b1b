package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.output.Source;

/** What is sent to a group: a point, an input of one of its derived series, or a span of history. */
public interface Routed {
    /** The series of the group that it is for. */
    SeriesId series();

    /** What to write to the rejected topic, if it cannot be used. */
    Source asRejected();
}
