package io.totostreams.pipeline.internal.ingest;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalWatcher;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import java.time.ZoneId;
import java.util.Optional;

/**
 * A stretch of one series' past, from {@code backfill}, which replaces what its group has for that time. A series'
 * spans come newest first, so that a run that is interrupted leaves no hole.
 *
 * @param first its first point in the span, which carries the series' name, kind and unit
 * @param epochMillis in order. Up to two may lie before the span, so that a counter has a rate from its start.
 */
public record HistorySpan(RoutedPoint first, Cover cover, long[] epochMillis, double[] values) implements Routed {
    /**
     * The time that a span replaces.
     *
     * @param toMillis the end of the span, which is not in it
     * @param continued whether a span that starts at that end has been sent already
     */
    public record Cover(long fromMillis, long toMillis, boolean continued) {}

    @Override
    public SeriesId series() {
        return first.series();
    }

    @Override
    public Source asRejected() {
        return first.asRejected();
    }

    @Override
    public HistorySpan without(ReplicaLabels labels) {
        return labels.areOn(series()) ? new HistorySpan(first.without(labels), cover, epochMillis, values) : this;
    }

    /** From its newest points, which are the most like those to come. Empty if it has too few. */
    public Optional<Interval> inferInterval(ZoneId zone) {
        IntervalWatcher watcher = new IntervalWatcher();
        for (int i = epochMillis.length - 1; i >= 0 && !watcher.hasEnough(); i--) {
            watcher.see("", epochMillis[i]);
        }
        return watcher.result(zone);
    }

    public Reading reading(int index) {
        return Reading.of(epochMillis[index], values[index]);
    }
}
