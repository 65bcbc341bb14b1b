package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import org.jspecify.annotations.Nullable;

/**
 * All that is stored of a series beside its values.
 *
 * @param chunkRanges the first and last number of each unbroken range of its chunks
 * @param lag null while it keeps up with its group
 * @param unit what its collector declared, or empty
 */
record SeriesHeader(
        String group,
        SeriesId id,
        Kind kind,
        long[] chunkRanges,
        boolean wasEverNegative,
        @Nullable Lag lag,
        BucketArchive.State archive,
        String unit,
        SeriesKeyOwners keyOwners,
        SenderNotes sender) {}
