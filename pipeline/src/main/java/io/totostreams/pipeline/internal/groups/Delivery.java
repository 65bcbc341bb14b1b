package io.totostreams.pipeline.internal.groups;

import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.derived.DerivedInput;
import io.totostreams.pipeline.internal.jobs.Derivation;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.steps.Origin;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.pipeline.internal.steps.RoutedPoint;
import java.util.ArrayList;
import java.util.List;

/** One of the places that a point goes to. */
public record Delivery(String group, Routed routed) {
    /**
     * To its group in each job that matches it, and to that of each derived series that reads it and that a job
     * matches.
     *
     * @param droppedTags a hash of the tags that were dropped from its series, or 0
     * @param forJobs false for a value that only a derived series may read
     */
    public static List<Delivery> of(RoutedPoint point, int droppedTags, boolean forJobs, List<Job> jobs) {
        List<Delivery> deliveries = new ArrayList<>(1);
        for (Job job : jobs) {
            if ((forJobs || point.isStaleMarker()) && job.matches(point.series())) {
                deliveries.add(new Delivery(job.groupOf(point.series()), point));
            }
            for (Derivation derivation : job.selection().derivations()) {
                SeriesId result = derivation.reads(point.series()) ? derivation.resultOf(point.series()) : null;
                if (result != null && job.matches(result)) {
                    int sender = 31 * droppedTags
                            + (point.origin().equals(Origin.NONE)
                                    ? 0
                                    : point.origin().parts().hashCode());
                    deliveries.add(new Delivery(job.groupOf(result), new DerivedInput(result, point, sender)));
                }
            }
        }
        return deliveries;
    }
}
