package io.totostreams.pipeline.internal.store;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads the fields that a {@link ByteWriter} wrote. */
public final class ByteReader {
    private final ByteBuffer buffer;

    ByteReader(byte[] bytes) {
        this.buffer = ByteBuffer.wrap(bytes).position(1);
    }

    /** The format version that the value was written in. */
    public int version() {
        return buffer.get(0);
    }

    public boolean hasMore() {
        return buffer.hasRemaining();
    }

    public void skip(int bytes) {
        buffer.position(buffer.position() + bytes);
    }

    public int getByte() {
        return buffer.get();
    }

    public boolean getBoolean() {
        return buffer.get() != 0;
    }

    public int getInt() {
        return buffer.getInt();
    }

    public long getLong() {
        return buffer.getLong();
    }

    public double getDouble() {
        return buffer.getDouble();
    }

    public double[] getDoubles() {
        double[] values = new double[getInt() / Double.BYTES];
        buffer.asDoubleBuffer().get(values);
        skip(values.length * Double.BYTES);
        return values;
    }

    public float[] getFloats() {
        float[] values = new float[getInt()];
        buffer.asFloatBuffer().get(values);
        skip(values.length * Float.BYTES);
        return values;
    }

    public byte[] getBytes() {
        byte[] value = new byte[buffer.getInt()];
        buffer.get(value);
        return value;
    }

    public String getText() {
        return new String(getBytes(), StandardCharsets.UTF_8);
    }

    public String getShortText() {
        byte[] bytes = new byte[Short.BYTES + Short.toUnsignedInt(buffer.getShort(buffer.position()))];
        buffer.get(bytes);
        try {
            return new DataInputStream(new ByteArrayInputStream(bytes)).readUTF();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public <T> List<T> getList(Supplier<T> readItem) {
        List<T> items = new ArrayList<>();
        for (int left = getInt(); left > 0; left--) {
            items.add(readItem.get());
        }
        return items;
    }

    /** From a list of keys that are each followed by their value. It keeps their order. */
    public <K, V> Map<K, V> getMap(Supplier<K> readKey, Supplier<V> readValue) {
        Map<K, V> entries = new LinkedHashMap<>();
        for (int left = getInt(); left > 0; left--) {
            entries.put(readKey.get(), readValue.get());
        }
        return entries;
    }

    public <T> @Nullable T getOptional(Supplier<T> readItem) {
        return getBoolean() ? readItem.get() : null;
    }

    /** Reads items up to the end of the value. */
    public <T> List<T> getRest(Supplier<T> readItem) {
        List<T> items = new ArrayList<>();
        while (hasMore()) {
            items.add(readItem.get());
        }
        return items;
    }
}
