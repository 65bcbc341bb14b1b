package io.totostreams.pipeline.internal.groups;

import java.util.Collections;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** What all the partitions of this process hold. Thread-safe. */
public final class InstanceCounts {
    private final AtomicLong series = new AtomicLong();
    private final Map<String, Long> warmUpSteps = new ConcurrentHashMap<>();

    public long series() {
        return series.get();
    }

    /** The groups that are too young to forecast, with the steps that each still needs. */
    public Map<String, Long> warmUpSteps() {
        return Collections.unmodifiableMap(warmUpSteps);
    }

    void addSeries(int change) {
        series.addAndGet(change);
    }

    void setWarmUp(String group, long steps) {
        if (steps > 0) {
            warmUpSteps.put(group, steps);
        } else {
            warmUpSteps.remove(group);
        }
    }
}
