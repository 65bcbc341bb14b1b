package io.totostreams.streams.internal.prometheus;

import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.jspecify.annotations.Nullable;

/**
 * How far one partition has been sent. Records behind the committed offset may have samples still to come, so a commit
 * also notes the first such record and the time. The partition's next owner reads again from there.
 */
final class PartitionExport {
    final DueSamples samples;

    private final long committedOffset;
    private final long firstOffset;
    private final long sentMillis;

    PartitionExport(DueSamples samples, @Nullable OffsetAndMetadata committed) {
        this.samples = samples;
        this.committedOffset = committed == null ? 0 : committed.offset();
        String[] note = committed == null ? new String[0] : committed.metadata().split(" ");
        this.firstOffset = note.length == 2 ? Long.parseLong(note[0]) : committedOffset;
        this.sentMillis = note.length == 2 ? Long.parseLong(note[1]) : DueSamples.Place.UNSENT;
    }

    /** Where to start reading. */
    long firstOffset() {
        return firstOffset;
    }

    /** Whether an earlier run has read the record at this offset. */
    boolean wasRead(long offset) {
        return offset < committedOffset;
    }

    DueSamples.Place placeOf(ConsumerRecord<?, ?> record) {
        return new DueSamples.Place(
                record.offset(), record.timestamp(), wasRead(record.offset()) ? sentMillis : DueSamples.Place.UNSENT);
    }

    /** Releases the samples whose time has come, and returns what to commit once they have been sent. */
    OffsetAndMetadata advance(long position, long nowMillis) {
        samples.advance(nowMillis);
        return new OffsetAndMetadata(position, samples.firstWaiting().orElse(position) + " " + nowMillis);
    }
}
