package io.totostreams.trainer.internal.data;

import java.util.List;

/**
 * Real series that were measured together, on one grid and NaN where missing.
 *
 * @param source recordings with the same source are sampled as one collection
 */
public record Recording(String source, long intervalMillis, List<double[]> series) {
    int steps() {
        return series.get(0).length;
    }
}
