package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alert.RenamedAlerts;
import io.totostreams.pipeline.internal.ingest.DerivedInput;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.RoutedPointMapper;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.series.RenamedSeries;
import io.totostreams.pipeline.internal.series.RenamedSeriesMapper;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;

/** What crosses the re-keyed topic.  */
public final class RoutedMapper {
    private static final StoredFormat FORMAT = new StoredFormat("re-keyed record", 3);
    private static final int DERIVED_INPUT = 0;
    private static final int HISTORY_SPAN = 1;
    private static final int POINT = 2;
    private static final int RENAMED_SERIES = 3;
    private static final int RENAMED_ALERTS = 4;

    private RoutedMapper() {}

    public static byte[] toBytes(Routed routed) {
        if (routed instanceof DerivedInput input) {
            return start(DERIVED_INPUT, input.point())
                    .putText(input.series().key())
                    .putInt(input.sender())
                    .toBytes();
        }
        if (routed instanceof RenamedSeries renamed) {
            return RenamedSeriesMapper.write(start(RENAMED_SERIES, renamed.name()), renamed)
                    .toBytes();
        }
        if (routed instanceof RenamedAlerts renamed) {
            return FORMAT.writer()
                    .putByte(RENAMED_ALERTS)
                    .putText(renamed.series().key())
                    .putBytes(renamed.bytes())
                    .toBytes();
        }
        if (!(routed instanceof HistorySpan span)) {
            return start(POINT, (RoutedPoint) routed).toBytes();
        }
        HistorySpan.Cover cover = span.cover();
        ByteWriter out = start(HISTORY_SPAN, span.first())
                .putLong(cover.fromMillis())
                .putLong(cover.toMillis())
                .putBoolean(cover.continued())
                .putDoubles(span.values());
        // Gaps repeat, and so compress far better than times do.
        long previous = 0;
        for (long millis : span.epochMillis()) {
            out.putLong(millis - previous);
            previous = millis;
        }
        return out.toBytes();
    }

    public static Routed fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.rekeyed(bytes));
        int type = in.getByte();
        if (type == RENAMED_ALERTS) {
            return new RenamedAlerts(SeriesId.parse(in.getText()), in.getBytes());
        }
        RoutedPoint point = RoutedPointMapper.fromBytes(in.getBytes());
        if (type == POINT) {
            return point;
        }
        if (type == RENAMED_SERIES) {
            return RenamedSeriesMapper.read(in, point);
        }
        if (type == DERIVED_INPUT) {
            return new DerivedInput(SeriesId.parse(in.getText()), point, in.getInt());
        }
        HistorySpan.Cover cover = new HistorySpan.Cover(in.getLong(), in.getLong(), in.getBoolean());
        double[] values = in.getDoubles();
        long[] times = new long[values.length];
        Arrays.setAll(times, i -> in.getLong() + (i == 0 ? 0 : times[i - 1]));
        return new HistorySpan(point, cover, times, values);
    }

    private static ByteWriter start(int type, RoutedPoint point) {
        byte[] bytes = RoutedPointMapper.toBytes(point);
        return FORMAT.writer(bytes.length + 6).putByte(type).putBytes(bytes);
    }
}
