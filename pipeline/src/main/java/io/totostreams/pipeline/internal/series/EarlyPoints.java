package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.IntervalWatcher;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The stored queue of a group's points from before its interval was known, or from while it was not loaded. */
public final class EarlyPoints {
    private final StepContext context;
    private final String group;
    private IntervalWatcher watcher = new IntervalWatcher();
    /** By series. A standby replica's times would make the interval look shorter. */
    private final Map<String, Election> elections = new TreeMap<>();

    private long first;
    private long end;

    /** How many of the points repeat a time of their series, and so tell nothing of the interval. */
    private int repeats;

    public EarlyPoints(StepContext context, String group, GroupState state) {
        this.context = context;
        this.group = group;
        this.first = state.firstEarly();
        this.end = state.endEarly();
        for (long sequence = first; sequence < end; sequence++) {
            watch(context.store().getEarly(group, sequence));
        }
    }

    public long first() {
        return first;
    }

    public long end() {
        return end;
    }

    public boolean isEmpty() {
        return first == end;
    }

    /** Whether it has well more points than an interval needs. */
    public boolean isLong() {
        return watcher.hasEnough()
                && end - first
                        >= 2L * IntervalWatcher.POINTS_NEEDED * watcher.series().size();
    }

    public IntervalWatcher watcher() {
        return watcher;
    }

    /** Rejects the point, and returns false, if a group that has no interval yet can hold no more like it. */
    public boolean admit(RoutedPoint point) {
        String series = point.series().key();
        Set<String> known = watcher.series();
        if (known.size() >= context.limits().maxGroupSize() && !known.contains(series)) {
            context.rejectAsFull(point, group, known.size());
            return false;
        }
        // With enough times the queue is only waiting out a backlog, and will empty.
        if (!watcher.hasEnough()
                && repeats >= context.limits().maxPointsAtOneTime()
                && watcher.hasSeen(series, point.epochMillis())) {
            context.rejectAsStuck(point, group);
            return false;
        }
        return true;
    }

    public void add(RoutedPoint point) {
        context.store().putEarly(group, end++, point);
        watch(point);
    }

    public RoutedPoint remove() {
        RoutedPoint point = context.store().getEarly(group, first);
        context.store().deleteEarly(group, first++);
        if (isEmpty()) {
            clear();
        }
        return point;
    }

    /** For a queue whose points are no longer in the store. */
    public void clear() {
        first = end;
        watcher = new IntervalWatcher();
        repeats = 0;
        elections.clear();
    }

    /** The points of other series keep their order. */
    public void removeAll(Set<String> series) {
        List<RoutedPoint> all = new ArrayList<>();
        while (!isEmpty()) {
            all.add(remove());
        }
        all.stream().filter(point -> !series.contains(point.series().key())).forEach(this::add);
    }

    private void watch(RoutedPoint point) {
        String series = point.series().key();
        if (point.replica() != 0) {
            Election election = Election.after(elections.get(series), point);
            if (election == null) {
                return;
            }
            elections.put(series, election);
        }
        repeats += watcher.hasSeen(series, point.epochMillis()) ? 1 : 0;
        watcher.see(series, point.epochMillis());
    }
}
