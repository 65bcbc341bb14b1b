package io.totostreams.forecaster.internal.inference;

import io.totostreams.model.BadInputException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;

/**
 * One thread's off-heap buffer for gathering a batch's cache. It is never cleared: whatever a short row leaves in
 * place is an older key or value, finite and masked.
 */
final class Scratch {
    private static final long MAX_FLOATS = Integer.MAX_VALUE / Float.BYTES;

    private FloatBuffer memory = allocate(1);

    FloatBuffer floats(long count) {
        if (count > MAX_FLOATS) {
            throw new BadInputException("one group's KV cache is over 2 GiB, the most that a call can take;"
                    + " use smaller groups, or a shorter context or horizon");
        }
        if (memory.capacity() < count) {
            memory = allocate(Math.min(MAX_FLOATS, Math.max(count + count / 4, 2L * memory.capacity())));
        }
        return memory;
    }

    private static FloatBuffer allocate(long floats) {
        return ByteBuffer.allocateDirect((int) floats * Float.BYTES)
                .order(ByteOrder.nativeOrder())
                .asFloatBuffer();
    }
}
