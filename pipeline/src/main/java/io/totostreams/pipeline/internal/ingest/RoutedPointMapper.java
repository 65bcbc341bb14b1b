package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.List;

/** A point as it crosses the re-keyed topic, and as it waits in the store for its group's interval. */
public final class RoutedPointMapper {
    private static final StoredFormat FORMAT = new StoredFormat("point", 2);

    /** Each is stored as its place here, so this list may only grow. */
    private static final List<KindSource> KIND_SOURCES =
            List.of(KindSource.STATED, KindSource.GUESSED, KindSource.ANNOUNCED);

    private RoutedPointMapper() {}

    public static byte[] toBytes(RoutedPoint point) {
        Source source = point.source();
        ByteWriter out = SeriesFields.write(FORMAT.writer(512), point.series(), point.kind());
        ReadingMapper.write(out, point.reading());
        out.putText(source.topic())
                .putInt(source.partition())
                .putLong(source.offset())
                .putBytes(source.bytes())
                .putText(point.unit())
                .putInt(source.keyHash())
                .putByte(KIND_SOURCES.indexOf(point.kindSource()))
                .putInt(point.replica());
        point.origin().parts().forEach(out::putText);
        return out.toBytes();
    }

    public static RoutedPoint fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.point(bytes));
        SeriesId series = SeriesFields.readId(in);
        Kind kind = SeriesFields.readKind(in);
        Reading reading = ReadingMapper.read(in);
        Source source = new Source(in.getText(), in.getInt(), in.getLong(), in.getBytes());
        String unit = in.getText();
        Source keyed = source.keyedBy(in.getInt());
        KindSource kindSource = KIND_SOURCES.get(in.getByte());
        int replica = in.getInt();
        OtlpSource origin =
                in.hasMore() ? new OtlpSource(List.of(in.getText(), in.getText(), in.getText())) : OtlpSource.NONE;
        return new RoutedPoint(series, kind, reading, keyed, unit, origin, kindSource, replica);
    }
}
