package io.totostreams.forecaster.internal.toto;

import io.totostreams.model.BadInputException;
import java.nio.ByteBuffer;

/**
 * One thread's off-heap buffer for gathering a batch's cache. It is never cleared: whatever a short row leaves in
 * place is an older key or value, finite and masked.
 */
final class Scratch {
    private ByteBuffer memory = ByteBuffer.allocateDirect(1);

    ByteBuffer bytes(long count) {
        if (count > Integer.MAX_VALUE) {
            throw new BadInputException("one group's KV cache is over 2 GiB, the most that a call can take;"
                    + " use smaller groups, or a shorter context or horizon");
        }
        if (memory.capacity() < count) {
            long roomy = Math.max(count + count / 4, 2L * memory.capacity());
            memory = ByteBuffer.allocateDirect((int) Math.min(Integer.MAX_VALUE, roomy));
        }
        return memory;
    }
}
