package io.totostreams.pipeline.internal.derived;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.pipeline.internal.steps.RoutedPoint;

/**
 * A point on its way to the derived series that reads it.
 *
 * @param point its value is NaN if its sender says that the input has ended, as Prometheus does when a pod goes
 * @param sender tells apart the inputs that share a key: those of two OTLP scopes, or that differ in a dropped tag
 */
public record DerivedInput(SeriesId series, RoutedPoint point, int sender) implements Routed {
    @Override
    public Source asRejected() {
        return point.asRejected();
    }
}
