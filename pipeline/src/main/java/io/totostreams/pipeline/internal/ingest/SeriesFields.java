package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import java.util.List;

/** The stored form of a series' name and kind, which several mappers share. */
public final class SeriesFields {
    /** A kind is stored as its place here, so this list may only grow. */
    private static final List<Kind> KINDS = List.of(Kind.GAUGE, Kind.COUNTER, Kind.DELTA);

    private SeriesFields() {}

    public static ByteWriter write(ByteWriter out, SeriesId series, Kind kind) {
        return out.putText(series.metric())
                .putList(
                        series.tags().entrySet(),
                        tag -> out.putText(tag.getKey()).putText(tag.getValue()))
                .putByte(KINDS.indexOf(kind));
    }

    public static SeriesId readId(ByteReader in) {
        return SeriesId.of(in.getText(), in.getMap(in::getText, in::getText));
    }

    public static Kind readKind(ByteReader in) {
        return KINDS.get(in.getByte());
    }
}
