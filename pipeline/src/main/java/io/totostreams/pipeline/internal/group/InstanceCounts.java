package io.totostreams.pipeline.internal.group;

import java.util.Collections;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** What all the partitions of this process hold. Thread-safe. */
public final class InstanceCounts {
    /** About what a series takes of the heap, apart from its name. */
    private static final int SERIES_BYTES = 6 << 10;

    /** Its name is in its id, its tags, its group's key and the journal. */
    private static final int BYTES_PER_CHAR = 12;

    /** Each refused point asks again, so more would only free room that nobody needs. */
    static final int MOST_WANTED = 64;

    private final AtomicLong series = new AtomicLong();
    private final AtomicLong waitingSeries = new AtomicLong();
    private final AtomicLong placesWanted = new AtomicLong();
    private final AtomicLong heapBytes = new AtomicLong();
    private final Map<String, Long> warmUpSteps = new ConcurrentHashMap<>();

    static long heapBytesOf(String name) {
        return heapBytesOf(1, name.length());
    }

    static long heapBytesOf(int series, long nameChars) {
        return (long) SERIES_BYTES * series + BYTES_PER_CHAR * nameChars;
    }

    /** Those that are stored here and still report, but wait for room to be loaded. */
    public long waitingSeries() {
        return waitingSeries.get();
    }

    void addWaiting(int moreSeries) {
        waitingSeries.addAndGet(moreSeries);
    }

    /** Asks the other partitions to give up a silent series. */
    void wantPlace() {
        placesWanted.updateAndGet(count -> Math.min(MOST_WANTED, count + 1));
    }

    int placesWanted() {
        return (int) placesWanted.get();
    }

    void notePlacesFreed() {
        placesWanted.set(0);
    }

    public long series() {
        return series.get();
    }

    /** An estimate of what its series take. */
    public long heapBytes() {
        return heapBytes.get();
    }

    /** The groups that are too young to forecast, with the steps that each still needs. */
    public Map<String, Long> warmUpSteps() {
        return Collections.unmodifiableMap(warmUpSteps);
    }

    void add(int moreSeries, long moreBytes) {
        series.addAndGet(moreSeries);
        heapBytes.addAndGet(moreBytes);
    }

    void setWarmUp(String group, long steps) {
        if (steps > 0) {
            warmUpSteps.put(group, steps);
        } else {
            warmUpSteps.remove(group);
        }
    }
}
