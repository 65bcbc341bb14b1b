package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import org.jspecify.annotations.Nullable;

/**
 * Some or all of one job's series. The job need not be in the settings any more.
 *
 * @param match null takes them all
 */
public record JobSelection(String job, @Nullable SeriesSelector match) {
    public boolean covers(String ofJob, String series) {
        return job.equals(ofJob) && (match == null || match.matches(SeriesId.parse(series)));
    }
}
