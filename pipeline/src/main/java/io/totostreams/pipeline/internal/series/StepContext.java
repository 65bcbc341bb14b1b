package io.totostreams.pipeline.internal.series;

import io.totostreams.pipeline.internal.config.Limits;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Timing;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import java.time.Instant;

/** What the groups of one partition share while they turn points into steps. */
public record StepContext(
        GroupStore store, Limits limits, Timing timing, PipelineOutput output, ReplicaLabels replicaLabels) {

    public void reject(Routed point, Rejection reason, String cause) {
        output.reject(point.asRejected(), reason, cause);
    }

    public void rejectAsFull(Routed point, String group, int size) {
        reject(
                point,
                Rejection.GROUP_FULL,
                "the group " + group + " has " + size
                        + " series, the most that maxGroupSize and the model's cache allow");
    }

    void rejectAsStuck(RoutedPoint point, String group) {
        reject(
                point,
                Rejection.STUCK_TIMESTAMP,
                "the group " + group + " holds " + limits.maxPointsAtOneTime()
                        + " points that repeat a timestamp, the most that maxPointsAtOneTime allows; is the producer's clock stuck at "
                        + Instant.ofEpochMilli(point.epochMillis()) + "?");
    }
}
