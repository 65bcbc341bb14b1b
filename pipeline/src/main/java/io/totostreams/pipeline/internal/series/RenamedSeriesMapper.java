package io.totostreams.pipeline.internal.series;

import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import java.util.Arrays;
import java.util.Objects;

/** The stored form of a {@link RenamedSeries}, less its name. It has the version of the re-keyed record. */
public final class RenamedSeriesMapper {
    private RenamedSeriesMapper() {}

    public static ByteWriter write(ByteWriter out, RenamedSeries piece) {
        return out.putBytes(GroupStateMapper.toBytes(new GroupState(piece.interval(), piece.clock(), 0, 0, 0)))
                .putList(
                        piece.chunks().entrySet(),
                        chunk -> out.putLong(chunk.getKey()).putBytes(chunk.getValue()))
                .putLong(piece.firstBucket())
                .putList(Arrays.stream(piece.buckets()).boxed().toList(), out::putLong)
                .putLong(piece.archiveEnd())
                .putOptional(piece.detectorState(), out::putBytes);
    }

    public static RenamedSeries read(ByteReader in, RoutedPoint name) {
        GroupState group = GroupStateMapper.fromBytes(in.getBytes());
        return new RenamedSeries(
                name,
                Objects.requireNonNull(group.interval()),
                group.clock(),
                in.getMap(in::getLong, in::getBytes),
                in.getLong(),
                in.getList(in::getLong).stream().mapToLong(Long::longValue).toArray(),
                in.getLong(),
                in.getOptional(in::getBytes));
    }
}
