package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Reading;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.List;

/**
 * A point as it crosses the re-keyed topic, and as it waits in the store for its group's interval. During an upgrade,
 * instances of the earlier release read that topic too, and a later version would stop them all. So the unit and the
 * origin, which they do not know, come last.
 */
public final class RoutedPointMapper {
    private static final StoredFormat FORMAT = new StoredFormat("point", 1);

    private RoutedPointMapper() {}

    public static byte[] toBytes(RoutedPoint point) {
        Reading reading = point.reading();
        Source source = point.source();
        ByteWriter out = SeriesFields.write(FORMAT.writer(), point.series(), point.kind())
                .putLong(reading.epochMillis())
                .putInt(reading.serial())
                .putDouble(reading.value())
                .putLong(reading.startMillis())
                .putText(source.topic())
                .putInt(source.partition())
                .putLong(source.offset())
                .putBytes(source.bytes())
                .putText(point.unit());
        point.origin().parts().forEach(out::putText);
        return out.toBytes();
    }

    public static RoutedPoint fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        return new RoutedPoint(
                SeriesFields.readId(in),
                SeriesFields.readKind(in),
                new Reading(in.getLong(), in.getInt(), in.getDouble(), in.getLong()),
                new Source(in.getText(), in.getInt(), in.getLong(), in.getBytes()),
                in.hasMore() ? in.getText() : "",
                in.hasMore() ? new Origin(List.of(in.getText(), in.getText(), in.getText())) : Origin.NONE);
    }
}
