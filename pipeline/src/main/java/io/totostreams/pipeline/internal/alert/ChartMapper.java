package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.nio.ByteBuffer;
import java.util.List;

/** The stored form of one chunk of a chart: its steps, one after another. */
public final class ChartMapper {
    private static final StoredFormat FORMAT = new StoredFormat("chart", 2);

    private ChartMapper() {}

    public static byte[] toBytes(List<ChartedStep> steps) {
        ByteWriter out = FORMAT.writer();
        for (ChartedStep step : steps) {
            out.putLong(step.time())
                    .putDouble(step.value())
                    .putOptional(step.expected(), band -> BandMapper.write(out, band))
                    .putOptional(step.normalLow(), out::putDouble)
                    .putOptional(step.normalHigh(), out::putDouble);
        }
        return out.toBytes();
    }

    /** The steps of one chunk and then those of another, of which the first may be empty . */
    static byte[] joined(byte[] first, byte[] second) {
        if (first.length == 0) {
            return second;
        }
        return ByteBuffer.allocate(first.length + second.length - 1)
                .put(first)
                .put(second, 1, second.length - 1)
                .array();
    }

    static List<ChartedStep> fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(bytes);
        return in.getRest(() -> new ChartedStep(
                in.getLong(),
                in.getDouble(),
                in.getOptional(() -> BandMapper.read(in)),
                in.getOptional(in::getDouble),
                in.getOptional(in::getDouble)));
    }
}
