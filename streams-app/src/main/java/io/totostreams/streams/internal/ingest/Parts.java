package io.totostreams.streams.internal.ingest;

import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.util.ArrayList;
import java.util.List;

/**
 * The records of one request. Series share their names on the wire, so a small request could otherwise fill the heap.
 */
final class Parts {
    private static final long MOST_BYTES =
            Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 8);

    private final List<IngestTopic.Part> all = new ArrayList<>();
    private long bytes;

    void add(int shard, byte[] record) throws MalformedRecordException {
        bytes += record.length;
        if (bytes > MOST_BYTES) {
            throw MalformedRecordException.tooLarge(
                    "with its names written out, the request has more than " + MOST_BYTES + " bytes, the limit");
        }
        all.add(new IngestTopic.Part(shard, record));
    }

    List<IngestTopic.Part> all() {
        return all;
    }
}
