package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.List;

/** The stored form of one chunk of a chart: its steps, one after another. */
final class ChartMapper {
    private static final StoredFormat FORMAT = new StoredFormat("chart", 1);

    private ChartMapper() {}

    static byte[] toBytes(List<ChartedStep> steps) {
        ByteWriter out = FORMAT.writer();
        for (ChartedStep step : steps) {
            Band band = step.expected();
            out.putLong(step.time()).putDouble(step.value()).putBoolean(band != null);
            if (band != null) {
                out.putDouble(band.low()).putDouble(band.median()).putDouble(band.high());
            }
        }
        return out.toBytes();
    }

    static List<ChartedStep> fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        return in.getRest(() -> new ChartedStep(
                in.getLong(),
                in.getDouble(),
                in.getBoolean() ? new Band(in.getDouble(), in.getDouble(), in.getDouble()) : null));
    }
}
