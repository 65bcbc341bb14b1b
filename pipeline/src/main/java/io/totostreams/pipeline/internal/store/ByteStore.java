package io.totostreams.pipeline.internal.store;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Values by key, in the order of the keys' unsigned bytes. On a stream it is a Kafka Streams state store. */
public interface ByteStore {
    /** A key and its value. */
    record Entry(byte[] key, byte[] value) {}

    byte @Nullable [] get(byte[] key);

    /** A null value deletes the key. The store may keep both arrays, which must not change afterwards. */
    void put(byte[] key, byte @Nullable [] value);

    /** Visits a range of keys in order. Here and below, a range includes both its ends. */
    void scan(byte[] from, byte[] to, Consumer<Entry> action);

    @Nullable
    Entry first(byte[] from, byte[] to);

    @Nullable
    Entry last(byte[] from, byte[] to);
}
