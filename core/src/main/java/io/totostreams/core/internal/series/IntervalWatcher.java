package io.totostreams.core.internal.series;

import java.time.ZoneId;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Infers a group's interval from the earliest points of the series that has enough soonest, however they arrive. */
public final class IntervalWatcher {
    public static final int POINTS_NEEDED = 9;

    private final Map<String, NavigableSet<Long>> earliest = new TreeMap<>();
    private int points;

    public void see(String series, long epochMillis) {
        NavigableSet<Long> times = earliest.computeIfAbsent(series, name -> new TreeSet<>());
        times.add(epochMillis);
        if (times.size() > POINTS_NEEDED) {
            times.pollLast();
        }
        points = Math.max(points, times.size());
    }

    /** Whether some series has shown enough distinct times for a result. */
    public boolean hasEnough() {
        return points == POINTS_NEEDED;
    }

    /** Whether a series has shown this time, among its earliest. */
    public boolean hasSeen(String series, long epochMillis) {
        return earliest.getOrDefault(series, Collections.emptyNavigableSet()).contains(epochMillis);
    }

    /** The most distinct times that any series has shown. */
    public int points() {
        return points;
    }

    public int points(String series) {
        return earliest.getOrDefault(series, Collections.emptyNavigableSet()).size();
    }

    /** From the first to the last of a series' earliest times. */
    public long spanMillis(String series) {
        NavigableSet<Long> times = earliest.get(series);
        return times == null ? 0 : times.last() - times.first();
    }

    public Set<String> series() {
        return earliest.keySet();
    }

    public Optional<Interval> result(ZoneId zone) {
        return earliest.values().stream()
                .filter(times -> times.size() == POINTS_NEEDED)
                .min(Comparator.comparing(NavigableSet::last))
                .map(times -> times.stream().mapToLong(Long::longValue).toArray())
                .flatMap(times -> new IntervalInference()
                        .add(times)
                        .result()
                        .map(interval ->
                                new Grid(interval, zone).alignedTo(times).interval()));
    }
}
