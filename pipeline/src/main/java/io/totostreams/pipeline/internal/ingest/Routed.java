package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;

/** What is sent to a group: a point, an input of one of its derived series, a span of history, or a renamed series. */
public interface Routed {
    /** The series of the group that it is for. */
    SeriesId series();

    /** What to write to the rejected topic, if it cannot be used. */
    Source asRejected();

    /** With the labels taken off its series. Itself if it has none. */
    Routed without(ReplicaLabels labels);

    /** Whether it says only that its series has stopped, as Prometheus does when a pod goes. */
    default boolean isStaleMarker() {
        return false;
    }
}
