package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.store.ByteStore;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.function.BiConsumer;

/**
 * The keys of the alerts stage's store. Each is a letter, a number that is 0 where none is named, and the series with
 * its job. The letters are stored, so they must never change.
 */
enum AlertKeySpace {
    STATE('S'),
    /** By sequence number. */
    FORECAST('F'),
    /** A step that waits for its forecast, by sequence number. */
    WAITING('W'),
    /** By chunk. */
    CHART('C'),
    /** The latest record of each of the series' last alerts. */
    RECENT_ALERTS('I'),
    /** By kind. */
    OPEN_ALERT('O');

    private static final int PREFIX_BYTES = 1 + Long.BYTES;

    private final byte letter;

    AlertKeySpace(char letter) {
        this.letter = (byte) letter;
    }

    byte[] key(JobSeries id) {
        return key(id, 0);
    }

    byte[] key(JobSeries id, long number) {
        byte[] name = id.text().getBytes(StandardCharsets.UTF_8);
        return prefix(number, name.length).put(name).array();
    }

    /** Visits every value under this letter, by number and then by series. */
    void scan(ByteStore store, BiConsumer<JobSeries, byte[]> action) {
        scan(store, new byte[] {letter}, new byte[] {(byte) (letter + 1)}, action);
    }

    /** Visits the values under one number. */
    void scan(ByteStore store, long number, BiConsumer<JobSeries, byte[]> action) {
        scan(store, prefix(number, 0).array(), prefix(number + 1, 0).array(), action);
    }

    private ByteBuffer prefix(long number, int moreBytes) {
        return ByteBuffer.allocate(PREFIX_BYTES + moreBytes).put(letter).putLong(number);
    }

    private static void scan(ByteStore store, byte[] from, byte[] to, BiConsumer<JobSeries, byte[]> action) {
        store.scan(from, to, entry -> {
            String name =
                    new String(entry.key(), PREFIX_BYTES, entry.key().length - PREFIX_BYTES, StandardCharsets.UTF_8);
            action.accept(JobSeries.parse(name), entry.value());
        });
    }
}
