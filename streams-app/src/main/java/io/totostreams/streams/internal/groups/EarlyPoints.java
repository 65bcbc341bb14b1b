package io.totostreams.streams.internal.groups;

import io.totostreams.forecaster.internal.grid.IntervalWatcher;
import io.totostreams.streams.internal.state.GroupStore;
import io.totostreams.streams.internal.state.RoutedPoint;

/** The stored queue of a group's points from before its interval was known. */
final class EarlyPoints {
    private final GroupStore store;
    private final String group;
    private IntervalWatcher watcher = new IntervalWatcher();
    private long first;
    private long end;

    EarlyPoints(GroupStore store, String group, long first, long end) {
        this.store = store;
        this.group = group;
        this.first = first;
        this.end = end;
        for (long sequence = first; sequence < end; sequence++) {
            watch(store.getEarly(group, sequence));
        }
    }

    long first() {
        return first;
    }

    long end() {
        return end;
    }

    boolean isEmpty() {
        return first == end;
    }

    IntervalWatcher watcher() {
        return watcher;
    }

    void add(RoutedPoint point) {
        store.putEarly(group, end++, point);
        watch(point);
    }

    RoutedPoint remove() {
        RoutedPoint point = store.getEarly(group, first);
        store.deleteEarly(group, first++);
        if (isEmpty()) {
            watcher = new IntervalWatcher();
        }
        return point;
    }

    private void watch(RoutedPoint point) {
        watcher.see(point.series().key(), point.epochMillis());
    }
}
