package io.totostreams.forecaster.internal.toto.cache;

import io.totostreams.forecaster.internal.runtime.CacheShape;
import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.scaling.Moments;
import java.nio.ByteBuffer;

/**
 * Off-heap room for a few tokens of one series: the scaler's state after each, then their keys and values as
 * [tensor, head, token, width]. Pages are all one size, so growing and re-anchoring never fragment memory.
 */
record Page(ByteBuffer slab, int start) {
    /** More tokens would mean longer copies, but more room unused in each series' last page. */
    static final int TOKENS = 4;

    static long bytes(long tokenBytes) {
        return TOKENS * (Moments.BYTES + tokenBytes);
    }

    Moments moments(int slot) {
        return Moments.read(slab, start + slot * Moments.BYTES);
    }

    long observations(int slot) {
        return Moments.readCount(slab, start + slot * Moments.BYTES);
    }

    void write(int slot, Moments moments, CacheTensors source, int row, int token) {
        moments.write(slab, start + slot * Moments.BYTES);
        CacheShape shape = source.shape();
        for (int tensor = 0; tensor < shape.tensors(); tensor++) {
            ByteBuffer from = source.tensors().get(tensor);
            for (int head = 0; head < shape.heads(); head++) {
                int offset = source.offset(tensor, row, head, token);
                slab.put(offset(shape, tensor, head, slot), from, offset, shape.bytes(tensor));
            }
        }
    }

    /** Copies a tensor's first {@code slots} tokens to a row of {@code target}, from its position {@code token} on. */
    void read(int tensor, int slots, CacheTensors target, int row, int token) {
        CacheShape shape = target.shape();
        ByteBuffer to = target.tensors().get(tensor);
        for (int head = 0; head < shape.heads(); head++) {
            int offset = target.offset(tensor, row, head, token);
            to.put(offset, slab, offset(shape, tensor, head, 0), slots * shape.bytes(tensor));
        }
    }

    private int offset(CacheShape shape, int tensor, int head, int slot) {
        int first = start + TOKENS * Moments.BYTES;
        return first + TOKENS * shape.bytesBefore(tensor) + (head * TOKENS + slot) * shape.bytes(tensor);
    }
}
