package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;

/** The stored form of a band, as part of a chart and of a series' alert state. It has their version. */
public final class BandMapper {
    private BandMapper() {}

    static void write(ByteWriter out, Band band) {
        out.putDouble(band.low()).putDouble(band.median()).putDouble(band.high());
    }

    public static Band read(ByteReader in) {
        return new Band(in.getDouble(), in.getDouble(), in.getDouble());
    }
}
