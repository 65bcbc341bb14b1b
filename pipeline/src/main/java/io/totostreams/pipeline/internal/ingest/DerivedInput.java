package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;

/**
 * A point on its way to the derived series that reads it.
 *
 * @param sender tells apart the inputs that share a key: those of two OTLP scopes, or that differ in a dropped tag
 */
public record DerivedInput(SeriesId series, RoutedPoint point, int sender) implements Routed {
    @Override
    public Source asRejected() {
        return point.asRejected();
    }

    @Override
    public DerivedInput without(ReplicaLabels labels) {
        return labels.areOn(point.series())
                ? new DerivedInput(labels.droppedFrom(series), point.without(labels), sender)
                : this;
    }

    @Override
    public boolean isStaleMarker() {
        return point.isStaleMarker();
    }
}
