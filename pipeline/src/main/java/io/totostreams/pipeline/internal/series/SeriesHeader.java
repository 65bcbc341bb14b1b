package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import org.jspecify.annotations.Nullable;

/** All that is stored of a series beside its values. Its {@link StoredSeries} changes it in place, and saves it. */
final class SeriesHeader {
    final Kind kind;
    String group;
    SeriesId id;

    ChunkRanges chunks = new ChunkRanges();

    /**
     * Forecasts stay above zero unless the context has a negative value. This spares most series the search for one.
     */
    boolean wasEverNegative;

    /** Null while it keeps up with its group. */
    @Nullable
    Lag lag;

    ChunkRanges archiveBlocks = new ChunkRanges();

    /** The buckets before this one are archived, and later ones are still steps. */
    long archiveEnd = Long.MIN_VALUE;

    /** What its collector declared, or empty. */
    String unit = "";

    SeriesKeyOwners keyOwners = SeriesKeyOwners.NONE;
    SenderNotes sender = SenderNotes.NONE;

    SeriesHeader(String group, SeriesId id, Kind kind) {
        this.group = group;
        this.id = id;
        this.kind = kind;
    }

    /** Shares its texts with all other headers, for a series that will stay in memory. */
    void intern() {
        group = group.intern();
        id = id.interned();
        unit = unit.intern();
    }
}
