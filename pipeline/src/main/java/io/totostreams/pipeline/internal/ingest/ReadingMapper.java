package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;

/** The stored form of a reading, as part of a point and of a derived series' input. It has their version. */
public final class ReadingMapper {
    private ReadingMapper() {}

    public static void write(ByteWriter out, Reading reading) {
        out.putLong(reading.epochMillis())
                .putInt(reading.serial())
                .putDouble(reading.value())
                .putLong(reading.startMillis());
    }

    public static Reading read(ByteReader in) {
        return new Reading(in.getLong(), in.getInt(), in.getDouble(), in.getLong());
    }
}
