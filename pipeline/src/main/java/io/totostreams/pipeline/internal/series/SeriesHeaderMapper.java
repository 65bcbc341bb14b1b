package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.SeriesFields;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;

/** The stored form of a series' header. */
final class SeriesHeaderMapper {
    private static final StoredFormat FORMAT = new StoredFormat("series", 6);

    private SeriesHeaderMapper() {}

    static byte[] toBytes(SeriesHeader header) {
        ByteWriter out = SeriesFields.write(FORMAT.writer().putText(header.group()), header.id(), header.kind());
        writeRanges(out, header.chunkRanges());
        out.putInt(header.wasEverNegative() ? 1 : 0)
                .putOptional(header.lag(), lag -> out.putLong(lag.nextStep()).putLong(lag.untilStep()));
        writeRanges(out, header.archive().blockRanges());
        return out.putLong(header.archive().endBucket())
                .putText(header.unit())
                .putList(
                        header.keyOwners().holders(),
                        holder -> out.putList(holder.origin(), out::putInt).putLong(holder.sinceMillis()))
                .putList(header.keyOwners().displaced(), origin -> out.putList(origin, out::putInt))
                .putBoolean(header.sender().kindIsGuessed())
                .putLong(header.sender().markedMillis())
                .putBoolean(header.sender().isStale())
                .toBytes();
    }

    static SeriesHeader fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.seriesHeader(bytes));
        String group = in.getText();
        SeriesId id = SeriesFields.readId(in);
        Kind kind = SeriesFields.readKind(in);
        long[] chunkRanges = readRanges(in);
        boolean wasEverNegative = in.getInt() != 0;
        Lag lag = in.getOptional(() -> new Lag(in.getLong(), in.getLong()));
        BucketArchive.State archive = new BucketArchive.State(readRanges(in), in.getLong());
        String unit = in.getText();
        SeriesKeyOwners keyOwners = readClaims(in);
        SenderNotes sender = new SenderNotes(in.getBoolean(), in.getLong(), in.getBoolean());
        return new SeriesHeader(group, id, kind, chunkRanges, wasEverNegative, lag, archive, unit, keyOwners, sender);
    }

    private static SeriesKeyOwners readClaims(ByteReader in) {
        return new SeriesKeyOwners(
                in.getList(() -> new SeriesKeyOwners.Holder(in.getList(in::getInt), in.getLong())),
                in.getList(() -> in.getList(in::getInt)));
    }

    private static void writeRanges(ByteWriter out, long[] bounds) {
        out.putInt(bounds.length / 2);
        Arrays.stream(bounds).forEach(out::putLong);
    }

    private static long[] readRanges(ByteReader in) {
        long[] bounds = new long[2 * in.getInt()];
        Arrays.setAll(bounds, index -> in.getLong());
        return bounds;
    }
}
