package io.totostreams.pipeline.internal.series;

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
        ByteWriter out = SeriesFields.write(FORMAT.writer().putText(header.group), header.id, header.kind);
        writeRanges(out, header.chunks);
        out.putInt(header.wasEverNegative ? 1 : 0)
                .putOptional(header.lag, lag -> out.putLong(lag.nextStep()).putLong(lag.untilStep()));
        writeRanges(out, header.archiveBlocks);
        return out.putLong(header.archiveEnd)
                .putText(header.unit)
                .putList(
                        header.keyOwners.holders(),
                        holder -> out.putList(holder.origin(), out::putInt).putLong(holder.sinceMillis()))
                .putList(header.keyOwners.displaced(), origin -> out.putList(origin, out::putInt))
                .putBoolean(header.sender.kindIsGuessed())
                .putLong(header.sender.markedMillis())
                .putBoolean(header.sender.isStale())
                .toBytes();
    }

    static SeriesHeader fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.seriesHeader(bytes));
        SeriesHeader header = new SeriesHeader(in.getText(), SeriesFields.readId(in), SeriesFields.readKind(in));
        header.chunks = readRanges(in);
        header.wasEverNegative = in.getInt() != 0;
        header.lag = in.getOptional(() -> new Lag(in.getLong(), in.getLong()));
        header.archiveBlocks = readRanges(in);
        header.archiveEnd = in.getLong();
        header.unit = in.getText();
        header.keyOwners = new SeriesKeyOwners(
                in.getList(() -> new SeriesKeyOwners.Holder(in.getList(in::getInt), in.getLong())),
                in.getList(() -> in.getList(in::getInt)));
        header.sender = new SenderNotes(in.getBoolean(), in.getLong(), in.getBoolean());
        return header;
    }

    private static void writeRanges(ByteWriter out, ChunkRanges ranges) {
        long[] bounds = ranges.bounds();
        out.putInt(bounds.length / 2);
        Arrays.stream(bounds).forEach(out::putLong);
    }

    private static ChunkRanges readRanges(ByteReader in) {
        long[] bounds = new long[2 * in.getInt()];
        Arrays.setAll(bounds, index -> in.getLong());
        return new ChunkRanges(bounds);
    }
}
