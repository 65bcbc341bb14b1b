package io.totostreams.pipeline.internal.derived;

import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.steps.ReadingMapper;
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
        ByteReader in = FORMAT.reader(bytes);
        return new InputTrail(
                series,
                in.getBoolean(),
                in.getList(() -> readMark(in)),
                new Kind.Earlier(
                        in.getOptional(() -> ReadingMapper.read(in)), in.getOptional(() -> ReadingMapper.read(in))),
                in.getBoolean(),
                in.version() < 2 ? 0 : in.getInt());
    }

    private static InputTrail.Mark readMark(ByteReader in) {
        long millis = in.getLong();
        return new InputTrail.Mark(
                millis, in.version() < 2 ? millis : in.getLong(), in.getDouble(), in.getDouble(), in.getInt());
    }
}
