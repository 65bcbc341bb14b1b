package io.totostreams.pipeline.internal.store;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Builds a stored value from big-endian fields. A {@link ByteReader} reads them back in the same order. */
public final class ByteWriter {
    private ByteBuffer buffer;

    ByteWriter(int bytes) {
        buffer = ByteBuffer.allocate(bytes);
    }

    public ByteWriter putByte(int value) {
        room(1).put((byte) value);
        return this;
    }

    public ByteWriter putBoolean(boolean value) {
        return putByte(value ? 1 : 0);
    }

    public ByteWriter putInt(int value) {
        room(Integer.BYTES).putInt(value);
        return this;
    }

    public ByteWriter putLong(long value) {
        room(Long.BYTES).putLong(value);
        return this;
    }

    public ByteWriter putDouble(double value) {
        return putLong(Double.doubleToLongBits(value));
    }

    /** Their length in bytes, then the values. */
    public ByteWriter putDoubles(double[] values) {
        putInt(values.length * Double.BYTES);
        room(values.length * Double.BYTES).asDoubleBuffer().put(values);
        buffer.position(buffer.position() + values.length * Double.BYTES);
        return this;
    }

    /** Their count, then the values. */
    public ByteWriter putFloats(float[] values) {
        putInt(values.length);
        room(values.length * Float.BYTES).asFloatBuffer().put(values);
        buffer.position(buffer.position() + values.length * Float.BYTES);
        return this;
    }

    /** Their length, then the bytes. */
    public ByteWriter putBytes(byte[] value) {
        return putBytes(value, 0, value.length);
    }

    ByteWriter putBytes(byte[] value, int from, int to) {
        room(Integer.BYTES + to - from).putInt(to - from).put(value, from, to - from);
        return this;
    }

    public ByteWriter putText(String value) {
        return putBytes(value.getBytes(StandardCharsets.UTF_8));
    }

    /** As {@link DataOutputStream#writeUTF} does, which takes at most 64 KiB. */
    public ByteWriter putShortText(String value) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeUTF(value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        room(bytes.size()).put(bytes.toByteArray());
        return this;
    }

    /** Their count, then the items. */
    public <T> ByteWriter putList(Collection<T> items, Consumer<T> writeItem) {
        putInt(items.size());
        items.forEach(writeItem);
        return this;
    }

    /** Whether there is one, then the item. */
    public <T> ByteWriter putOptional(@Nullable T item, Consumer<T> writeItem) {
        putBoolean(item != null);
        if (item != null) {
            writeItem.accept(item);
        }
        return this;
    }

    int size() {
        return buffer.position();
    }

    public byte[] toBytes() {
        return Arrays.copyOf(buffer.array(), buffer.position());
    }

    private ByteBuffer room(int bytes) {
        if (buffer.remaining() < bytes) {
            buffer = ByteBuffer.allocate(2 * buffer.capacity() + bytes).put(buffer.flip());
        }
        return buffer;
    }
}
