package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A short stretch of one series, so that a point rewrites a few hundred bytes at most. It has no mapper, because every
 * point would pay for one: it is read in its stored form, which is the version, a bit for each step that has a value,
 * then those steps' values and supports.
 */
record Chunk(byte[] bytes) {
    static final int STEPS = Integer.SIZE;
    private static final StoredFormat FORMAT = new StoredFormat("chunk of steps", 1);

    static final Chunk EMPTY = new Chunk(FORMAT.writer().putInt(0).toBytes());

    private static final int HEADER_BYTES = 1 + Integer.BYTES;
    private static final int SLOT_BYTES = Double.BYTES + Long.BYTES;

    // A forecast reads thousands of values, and a buffer for each would be most of its garbage.
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    private static final VarHandle DOUBLES = MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.BIG_ENDIAN);

    Chunk {
        FORMAT.check(bytes);
    }

    /** From what each slot holds, which is null for an empty step. */
    static Chunk of(IntFunction<@Nullable Partial> bySlot) {
        Chunk chunk = EMPTY;
        for (int slot = 0; slot < STEPS; slot++) {
            Partial partial = bySlot.apply(slot);
            chunk = partial == null ? chunk : chunk.with(slot, partial);
        }
        return chunk;
    }

    static long indexOf(long step) {
        return Math.floorDiv(step, STEPS);
    }

    static int slotOf(long step) {
        return Math.floorMod(step, STEPS);
    }

    static long startOf(long index) {
        return index * STEPS;
    }

    boolean has(int slot) {
        return (mask() >>> slot & 1) != 0;
    }

    /** NaN for an empty step. */
    double value(int slot) {
        return has(slot) ? (double) DOUBLES.get(bytes, offset(slot)) : Double.NaN;
    }

    @Nullable
    Partial partial(int slot) {
        return has(slot) ? new Partial(value(slot), ByteBuffer.wrap(bytes).getLong(offset(slot) + Double.BYTES)) : null;
    }

    Chunk with(int slot, Partial partial) {
        int start = offset(slot);
        int rest = has(slot) ? start + SLOT_BYTES : start;
        return new Chunk(ByteBuffer.allocate(start + SLOT_BYTES + bytes.length - rest)
                .put(bytes, 0, start)
                .putDouble(partial.value())
                .putLong(partial.support())
                .put(bytes, rest, bytes.length - rest)
                .putInt(1, mask() | 1 << slot)
                .array());
    }

    private int mask() {
        return (int) INTS.get(bytes, 1);
    }

    private int offset(int slot) {
        return HEADER_BYTES + SLOT_BYTES * Integer.bitCount(mask() & ((1 << slot) - 1));
    }
}
