package io.totostreams.pipeline.internal.store;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A store on the heap, for files and tests. */
public final class MemoryStore implements ByteStore {
    private final NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);

    public int size() {
        return entries.size();
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        return entries.get(key);
    }

    @Override
    public void put(byte[] key, byte @Nullable [] value) {
        if (value == null) {
            entries.remove(key);
        } else {
            entries.put(key, value);
        }
    }

    @Override
    public void scan(byte[] from, byte[] to, Consumer<Entry> action) {
        // As in Kafka's stores, the action may write meanwhile.
        range(from, to).entrySet().stream()
                .map(entry -> new Entry(entry.getKey(), entry.getValue()))
                .toList()
                .forEach(action);
    }

    @Override
    public @Nullable Entry first(byte[] from, byte[] to) {
        return entry(range(from, to).firstEntry());
    }

    @Override
    public @Nullable Entry last(byte[] from, byte[] to) {
        return entry(range(from, to).lastEntry());
    }

    private NavigableMap<byte[], byte[]> range(byte[] from, byte[] to) {
        return entries.subMap(from, true, to, true);
    }

    private static @Nullable Entry entry(Map.@Nullable Entry<byte[], byte[]> found) {
        return found == null ? null : new Entry(found.getKey(), found.getValue());
    }
}
