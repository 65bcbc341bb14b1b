package io.totostreams.pipeline.internal.derived;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.settings.ReplicaLabels;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.pipeline.internal.steps.RoutedPoint;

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
