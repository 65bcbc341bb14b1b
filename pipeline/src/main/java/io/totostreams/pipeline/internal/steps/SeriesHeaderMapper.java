package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;

/** The stored form of a series' header. Version 1 lacks the lag. */
final class SeriesHeaderMapper {
    private static final StoredFormat FORMAT = new StoredFormat("series", 2);

    private SeriesHeaderMapper() {}

    static byte[] toBytes(SeriesHeader header) {
        ByteWriter out = SeriesFields.write(FORMAT.writer().putText(header.group()), header.id(), header.kind());
        out.putInt(header.chunkRanges().length / 2);
        Arrays.stream(header.chunkRanges()).forEach(out::putLong);
        Lag lag = header.lag();
        out.putInt(header.wasEverNegative() ? 1 : 0).putBoolean(lag != null);
        if (lag != null) {
            out.putLong(lag.nextStep()).putLong(lag.untilStep());
        }
        return out.toBytes();
    }

    static SeriesHeader fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        String group = in.getText();
        SeriesId id = SeriesFields.readId(in);
        Kind kind = SeriesFields.readKind(in);
        long[] chunkRanges = new long[2 * in.getInt()];
        Arrays.setAll(chunkRanges, index -> in.getLong());
        boolean wasEverNegative = in.getInt() != 0;
        Lag lag = in.version() >= 2 && in.getBoolean() ? new Lag(in.getLong(), in.getLong()) : null;
        return new SeriesHeader(group, id, kind, chunkRanges, wasEverNegative, lag);
    }
}
