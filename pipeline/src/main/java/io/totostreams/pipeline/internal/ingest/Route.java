package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Job;
import java.util.ArrayList;
import java.util.List;

/** One of the places that a point goes to. */
public record Route(String group, Routed routed) {
    /**
     * To its group in each job that matches it, and to that of each derived series that reads it and that a job
     * matches.
     *
     * @param droppedTags a hash of the tags that were dropped from its series, or 0
     * @param forJobs false for a value that only a derived series may read
     */
    public static List<Route> of(RoutedPoint point, int droppedTags, boolean forJobs, List<Job> jobs) {
        List<Route> routes = new ArrayList<>(1);
        for (Job job : jobs) {
            if ((forJobs || point.isStaleMarker()) && job.matches(point.series())) {
                routes.add(new Route(job.groupOf(point.series()), point));
            }
            for (Derivation derivation : job.selection().derivations()) {
                SeriesId result = derivation.reads(point.series()) ? derivation.resultOf(point.series()) : null;
                if (result != null && job.matches(result)) {
                    int sender = 31 * droppedTags
                            + (point.origin().equals(OtlpSource.NONE)
                                    ? 0
                                    : point.origin().parts().hashCode());
                    routes.add(new Route(job.groupOf(result), new DerivedInput(result, point, sender)));
                }
            }
        }
        return routes;
    }
}
