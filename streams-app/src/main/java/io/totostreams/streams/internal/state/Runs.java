package io.totostreams.streams.internal.state;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A set of chunk numbers as runs of neighbours. An unbroken series is one run, and a gap of years costs one more. */
final class Runs {
    static final long NONE_BELOW = Long.MIN_VALUE;
    static final long NONE_ABOVE = Long.MAX_VALUE;

    /** From each run's first number to its last. */
    private final NavigableMap<Long, Long> runs = new TreeMap<>();

    boolean isEmpty() {
        return runs.isEmpty();
    }

    boolean contains(long number) {
        return floor(number) == number;
    }

    long floor(long number) {
        Map.Entry<Long, Long> run = runs.floorEntry(number);
        return run == null ? NONE_BELOW : Math.min(number, run.getValue());
    }

    long ceiling(long number) {
        if (contains(number)) {
            return number;
        }
        Long next = runs.higherKey(number);
        return next == null ? NONE_ABOVE : next;
    }

    /** The number must be new. */
    void add(long number) {
        Map.Entry<Long, Long> before = runs.floorEntry(number);
        Long endOfNext = runs.remove(number + 1);
        boolean joins = before != null && before.getValue() == number - 1;
        runs.put(before != null && joins ? before.getKey() : number, endOfNext == null ? number : endOfNext);
    }

    long first() {
        return runs.isEmpty() ? NONE_ABOVE : runs.firstKey();
    }

    void removeFirst() {
        Map.Entry<Long, Long> run = runs.pollFirstEntry();
        if (run.getKey() < run.getValue()) {
            runs.put(run.getKey() + 1, run.getValue());
        }
    }

    Wire writeTo(Wire out) {
        out.putInt(runs.size());
        runs.forEach((first, last) -> out.putLong(first).putLong(last));
        return out;
    }

    static Runs from(Wire in) {
        Runs read = new Runs();
        for (int left = in.getInt(); left > 0; left--) {
            read.runs.put(in.getLong(), in.getLong());
        }
        return read;
    }
}
