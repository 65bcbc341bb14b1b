package io.totostreams.pipeline.internal.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.Journal;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;

/**
 * The keys of the alerts in a partition's store. Each is A, a letter, a number that is 0 where none is named, and the
 * series with its job. The letters are stored, so they must never change.
 */
public enum AlertKeySpace {
    STATE('S'),

    /** By sequence number. */
    FORECAST('F'),

    /** By chunk. */
    CHART('C'),

    /** The latest record of each of the series' last alerts. */
    RECENT_ALERTS('I');

    private static final byte ALERTS = 'A';
    private static final int PREFIX_BYTES = 2 + Long.BYTES;

    private final byte letter;

    AlertKeySpace(char letter) {
        this.letter = (byte) letter;
    }

    public byte[] key(JobSeries id, long number) {
        byte[] name = id.text().getBytes(UTF_8);
        return ByteBuffer.allocate(PREFIX_BYTES + name.length)
                .put(ALERTS)
                .put(letter)
                .putLong(number)
                .put(name)
                .array();
    }

    /** Visits every value under this letter. One that the journal holds comes after what the store has of it. */
    void scan(ByteStore store, Journal journal, BiConsumer<JobSeries, byte[]> action) {
        BiConsumer<byte[], byte[]> visit = (key, value) -> {
            if (key[0] == ALERTS && key[1] == letter) {
                action.accept(JobSeries.parse(new String(key, PREFIX_BYTES, key.length - PREFIX_BYTES, UTF_8)), value);
            }
        };
        store.scan(
                new byte[] {ALERTS, letter},
                new byte[] {ALERTS, (byte) (letter + 1)},
                entry -> visit.accept(entry.key(), entry.value()));
        journal.forEachHeld(visit);
    }
}
