package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.ReadingMapper;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;

/** The stored form of an {@link InputTrail}, less its series, which is its key. */
final class InputTrailMapper {
    private static final StoredFormat FORMAT = new StoredFormat("input of a derived series", 2);

    private InputTrailMapper() {}

    static byte[] toBytes(InputTrail trail) {
        ByteWriter out = FORMAT.writer().putBoolean(trail.isDelta());
        out.putList(
                trail.marks(),
                mark -> out.putLong(mark.millis())
                        .putLong(mark.sinceMillis())
                        .putDouble(mark.value())
                        .putDouble(mark.total())
                        .putInt(mark.number()));
        out.putOptional(trail.earlier().first(), reading -> ReadingMapper.write(out, reading));
        out.putOptional(trail.earlier().second(), reading -> ReadingMapper.write(out, reading));
        return out.putBoolean(trail.ended()).putInt(trail.replica()).toBytes();
    }

    static InputTrail fromBytes(SeriesId series, byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.derivedInput(bytes));
        return new InputTrail(
                series,
                in.getBoolean(),
                in.getList(() -> readMark(in)),
                new Kind.Earlier(
                        in.getOptional(() -> ReadingMapper.read(in)), in.getOptional(() -> ReadingMapper.read(in))),
                in.getBoolean(),
                in.getInt());
    }

    private static InputTrail.Mark readMark(ByteReader in) {
        return new InputTrail.Mark(in.getLong(), in.getLong(), in.getDouble(), in.getDouble(), in.getInt());
    }
}
