package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.store.ByteStore;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/** A Kafka Streams state store as the pipeline's store. */
public record KafkaByteStore(ReadOnlyKeyValueStore<Bytes, byte[]> store) implements ByteStore {
    private static final int PIECE = 512;

    /** On disk, with a changelog, and with a cache that merges the writes to one key within a commit. */
    public static StoreBuilder<KeyValueStore<Bytes, byte[]>> builder(String name) {
        return Stores.keyValueStoreBuilder(Stores.persistentKeyValueStore(name), Serdes.Bytes(), Serdes.ByteArray())
                .withCachingEnabled();
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        return store.get(Bytes.wrap(key));
    }

    /** Only a task may write. The store of an interactive query is read-only. */
    @Override
    public void put(byte[] key, byte @Nullable [] value) {
        ((KeyValueStore<Bytes, byte[]>) store).put(Bytes.wrap(key), value);
    }

    @Override
    public void scan(byte[] from, byte[] to, Consumer<Entry> action) {
        for (byte[] start = from; start != null; ) {
            // Kafka's iterator skips what leaves the cache under it, and the action may read or write.
            List<Entry> piece = new ArrayList<>();
            try (KeyValueIterator<Bytes, byte[]> entries = store.range(Bytes.wrap(start), Bytes.wrap(to))) {
                while (piece.size() <= PIECE && entries.hasNext()) {
                    piece.add(entry(entries.next()));
                }
            }
            start = piece.size() > PIECE ? piece.remove(PIECE).key() : null;
            piece.forEach(action);
        }
    }

    @Override
    public @Nullable Entry first(byte[] from, byte[] to) {
        return firstOf(store.range(Bytes.wrap(from), Bytes.wrap(to)));
    }

    @Override
    public @Nullable Entry last(byte[] from, byte[] to) {
        return firstOf(store.reverseRange(Bytes.wrap(from), Bytes.wrap(to)));
    }

    private static @Nullable Entry firstOf(KeyValueIterator<Bytes, byte[]> entries) {
        try (entries) {
            return entries.hasNext() ? entry(entries.next()) : null;
        }
    }

    private static Entry entry(KeyValue<Bytes, byte[]> found) {
        return new Entry(found.key.get(), found.value);
    }
}
