package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;

/**
 * Where one derived series stands, in event time.
 *
 * @param evaluatedMillis the steps before this time have been worked out
 * @param wholeMillis the end of the last step through which some input reported
 * @param sinceMillis the first reading since it last had no input at all. A window that starts earlier is not full.
 */
record DerivedState(String group, SeriesId series, long evaluatedMillis, long wholeMillis, long sinceMillis) {
    private static final StoredFormat FORMAT = new StoredFormat("derived series", 1);

    static DerivedState fresh(String group, SeriesId series) {
        return new DerivedState(group, series, Long.MIN_VALUE, Long.MIN_VALUE, Long.MAX_VALUE);
    }

    static DerivedState fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        return new DerivedState(in.getText(), SeriesId.parse(in.getText()), in.getLong(), in.getLong(), in.getLong());
    }

    byte[] toBytes() {
        return FORMAT.writer()
                .putText(group)
                .putText(series.key())
                .putLong(evaluatedMillis)
                .putLong(wholeMillis)
                .putLong(sinceMillis)
                .toBytes();
    }
}
