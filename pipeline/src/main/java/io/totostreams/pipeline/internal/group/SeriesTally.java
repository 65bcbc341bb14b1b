package io.totostreams.pipeline.internal.group;

import java.util.Set;

/** One group's share of the {@link InstanceCounts}. */
final class SeriesTally {
    private final InstanceCounts counts;
    private int series;
    private long bytes;

    SeriesTally(InstanceCounts counts) {
        this.counts = counts;
    }

    int series() {
        return series;
    }

    void update(Set<String> names) {
        if (names.size() != series) {
            long now = names.stream().mapToLong(InstanceCounts::heapBytesOf).sum();
            counts.add(names.size() - series, now - bytes);
            series = names.size();
            bytes = now;
        }
    }
}
