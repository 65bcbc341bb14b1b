package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The stored form of a list of public records: each one's JSON, which later releases must go on reading anyway. */
record RecordListMapper<T>(StoredFormat format, Function<T, byte[]> toJson, Function<byte[], T> fromJson) {
    static final RecordListMapper<ClosedStep> STEPS =
            new RecordListMapper<>(new StoredFormat("waiting step", 1), JsonRecords::write, OutputParser::closedStep);
    static final RecordListMapper<AlertRecord> ALERTS =
            new RecordListMapper<>(new StoredFormat("list of alerts", 1), JsonRecords::write, OutputParser::alert);

    byte[] toBytes(List<T> records) {
        ByteWriter out = format.writer();
        records.forEach(record -> out.putBytes(toJson.apply(record)));
        return out.toBytes();
    }

    /** A key that is not in the store is an empty list. */
    List<T> fromBytes(byte @Nullable [] bytes) {
        if (bytes == null) {
            return List.of();
        }
        ByteReader in = format.reader(bytes);
        return in.getRest(() -> fromJson.apply(in.getBytes()));
    }
}
