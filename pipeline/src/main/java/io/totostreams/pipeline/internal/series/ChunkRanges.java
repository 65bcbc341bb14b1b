package io.totostreams.pipeline.internal.series;

import java.util.Arrays;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A set of chunk numbers as runs of neighbours. An unbroken series is one run, and a gap of years costs one more. */
final class ChunkRanges {
    static final long NONE_BELOW = Long.MIN_VALUE;
    static final long NONE_ABOVE = Long.MAX_VALUE;

    /** Each run's first number and then its last, in order. Every point looks here, so it is one flat array. */
    private long[] bounds;

    ChunkRanges(long... bounds) {
        this.bounds = bounds.clone();
    }

    boolean isEmpty() {
        return bounds.length == 0;
    }

    boolean contains(long number) {
        return floor(number) == number;
    }

    long floor(long number) {
        int next = runAfter(number);
        return next == 0 ? NONE_BELOW : Math.min(number, bounds[next - 1]);
    }

    long ceiling(long number) {
        if (contains(number)) {
            return number;
        }
        int next = runAfter(number);
        return next == bounds.length ? NONE_ABOVE : bounds[next];
    }

    /** The number must be new. */
    void add(long number) {
        int next = runAfter(number);
        boolean joinsBefore = next > 0 && bounds[next - 1] == number - 1;
        boolean joinsNext = next < bounds.length && bounds[next] == number + 1;
        bounds = Stream.of(
                        Arrays.stream(bounds, 0, joinsBefore ? next - 1 : next),
                        joinsBefore ? LongStream.empty() : LongStream.of(number),
                        joinsNext ? LongStream.empty() : LongStream.of(number),
                        Arrays.stream(bounds, joinsNext ? next + 1 : next, bounds.length))
                .flatMapToLong(part -> part)
                .toArray();
    }

    long first() {
        return isEmpty() ? NONE_ABOVE : bounds[0];
    }

    void removeFirst() {
        if (bounds[0] < bounds[1]) {
            bounds[0]++;
        } else {
            bounds = Arrays.copyOfRange(bounds, 2, bounds.length);
        }
    }

    /** In order. */
    long[] numbers() {
        return LongStream.iterate(first(), number -> number != NONE_ABOVE, number -> ceiling(number + 1))
                .toArray();
    }

    long[] bounds() {
        return bounds.clone();
    }

    /** The place of the first run that starts after this number, or the end. */
    private int runAfter(long number) {
        int found = Arrays.binarySearch(bounds, number);
        int before = found < 0 ? -found - 1 : found + 1;
        return before + before % 2;
    }
}
