package io.totostreams.streams.internal.groups;

import java.util.Collections;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The groups of this process that are too young to forecast, with the steps that each still needs. Thread-safe. */
public final class WarmUps {
    private final Map<String, Long> stepsNeeded = new ConcurrentHashMap<>();

    public Map<String, Long> stepsNeeded() {
        return Collections.unmodifiableMap(stepsNeeded);
    }

    void set(String group, long steps) {
        if (steps > 0) {
            stepsNeeded.put(group, steps);
        } else {
            stepsNeeded.remove(group);
        }
    }
}
