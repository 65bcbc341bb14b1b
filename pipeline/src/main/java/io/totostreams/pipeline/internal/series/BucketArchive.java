package io.totostreams.pipeline.internal.series;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;
import java.util.function.LongFunction;

/**
 * What a series remembers of the steps that have left its context: a {@link Bucket} for each few minutes, stored in
 * blocks. A bucket is written when its steps can no longer be corrected, and only a backfill changes it.
 */
final class BucketArchive {
    private static final StoredFormat FORMAT = new StoredFormat("block of buckets", 1);
    private static final int BLOCK_BUCKETS = 48;

    private final GroupStore store;
    private final long series;
    private final SeriesHeader header;
    private final ChunkRanges blocks;

    /** Every forecast asks for it, so it is read from the store once for each oldest block. */
    private long firstBucket = Long.MIN_VALUE;

    BucketArchive(GroupStore store, long series, SeriesHeader header) {
        this.store = store;
        this.series = series;
        this.header = header;
        this.blocks = header.archiveBlocks;
    }

    boolean isEmpty() {
        return blocks.isEmpty();
    }

    long endBucket() {
        return header.archiveEnd;
    }

    /** Its oldest bucket with a value. It must not be empty. */
    long firstBucket() {
        if (Math.floorDiv(firstBucket, BLOCK_BUCKETS) != blocks.first()) {
            long[] oldest = read(blocks.first());
            int slot = 0;
            while (slot < BLOCK_BUCKETS - 1 && oldest[slot] == Bucket.EMPTY) {
                slot++;
            }
            firstBucket = blocks.first() * BLOCK_BUCKETS + slot;
        }
        return firstBucket;
    }

    /** As a bucket. The archive must not be empty. */
    long endOfNewestBlock() {
        return (blocks.floor(Long.MAX_VALUE - 1) + 1) * BLOCK_BUCKETS;
    }

    /** Rolls up the steps of the buckets from the archive's end to a new one. */
    void extendTo(long end, StoredSeries steps, BucketGrid grid) {
        long from = header.archiveEnd;
        while (from < end) {
            long step = steps.emptyUntil(from == Long.MIN_VALUE ? Long.MIN_VALUE : grid.firstStep(from));
            from = step == Long.MAX_VALUE ? end : Math.max(from, grid.bucketOf(step));
            if (from < end) {
                long block = Math.floorDiv(from, BLOCK_BUCKETS);
                long to = Math.min(end, (block + 1) * BLOCK_BUCKETS);
                write(block, Math.floorMod(from, BLOCK_BUCKETS), grid.rollUp(steps, from, to));
                from = to;
            }
        }
        header.archiveEnd = Math.max(header.archiveEnd, end);
    }

    /** Overwrites some buckets, and moves its end on. No step before that end may be waiting to be rolled up. */
    void replace(long from, long[] buckets, long end) {
        for (int done = 0; done < buckets.length; ) {
            int slot = Math.floorMod(from + done, BLOCK_BUCKETS);
            int next = Math.min(buckets.length, done + BLOCK_BUCKETS - slot);
            write(Math.floorDiv(from + done, BLOCK_BUCKETS), slot, Arrays.copyOfRange(buckets, done, next));
            done = next;
        }
        header.archiveEnd = Math.max(header.archiveEnd, end);
        firstBucket = Long.MIN_VALUE;
    }

    /** The buckets from {@code from} on, which are empty where it has none. */
    long[] buckets(long from, int count) {
        long[] buckets = Bucket.empty(count);
        copyTo(buckets, from);
        return buckets;
    }

    /** Copies its buckets into an array whose first is {@code from}, and leaves the rest of the array alone. */
    void copyTo(long[] buckets, long from) {
        long to = Math.min(header.archiveEnd, from + buckets.length);
        if (to <= from) {
            return;
        }
        LongFunction<byte[]> stored =
                store.blocks(series, Math.floorDiv(from, BLOCK_BUCKETS), Math.floorDiv(to - 1, BLOCK_BUCKETS));
        for (long block = blocks.ceiling(Math.floorDiv(from, BLOCK_BUCKETS));
                block != ChunkRanges.NONE_ABOVE && block * BLOCK_BUCKETS < to;
                block = blocks.ceiling(block + 1)) {
            long start = Math.max(from, block * BLOCK_BUCKETS);
            System.arraycopy(
                    decode(stored.apply(block)),
                    Math.floorMod(start, BLOCK_BUCKETS),
                    buckets,
                    (int) (start - from),
                    (int) Math.max(0, Math.min(to, (block + 1) * BLOCK_BUCKETS) - start));
        }
    }

    /** Deletes the blocks that end before a bucket, and returns whether there were any. */
    boolean forgetBefore(long bucket) {
        boolean changed = false;
        for (; blocks.first() < Math.floorDiv(bucket, BLOCK_BUCKETS); blocks.removeFirst()) {
            store.putBlock(series, blocks.first(), null);
            changed = true;
        }
        return changed;
    }

    private void write(long block, int slot, long[] buckets) {
        if (!blocks.contains(block) && Arrays.stream(buckets).allMatch(bucket -> bucket == Bucket.EMPTY)) {
            return;
        }
        long[] all = read(block);
        System.arraycopy(buckets, 0, all, slot, buckets.length);
        ByteWriter out = FORMAT.writer();
        Arrays.stream(all).forEach(out::putLong);
        store.putBlock(series, block, out.toBytes());
        if (!blocks.contains(block)) {
            blocks.add(block);
        }
    }

    private long[] read(long block) {
        return blocks.contains(block) ? decode(store.getBlock(series, block)) : Bucket.empty(BLOCK_BUCKETS);
    }

    private static long[] decode(byte[] block) {
        ByteReader in = FORMAT.reader(block);
        long[] buckets = new long[BLOCK_BUCKETS];
        Arrays.setAll(buckets, slot -> in.getLong());
        return buckets;
    }
}
