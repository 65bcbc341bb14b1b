package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.History;
import java.util.Optional;

/** A series' steps, and its whole past as buckets. Seasonal history is read through this, on a stream or in a file. */
public interface BucketedHistory extends History {
    /** A {@link Bucket} for each of a range. */
    long[] buckets(BucketGrid grid, long from, long to);

    /** Its first step with a value or, once that is archived, the start of its bucket. The largest long if none. */
    long heldFrom(BucketGrid grid);

    /** Where it keeps what has been worked out from its past. Empty for a series that is in no store. */
    Optional<DailyFitStore> dailyFits();
}
