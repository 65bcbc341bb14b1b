package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import java.util.List;
import java.util.Optional;

/** Patterns for the metrics whose kind a job knows better than their collector does. */
public record Kinds(List<String> gauges, List<String> deltas, List<String> counters) {
    /** Gauges outrank deltas, and deltas counters, so that a wide pattern of counters can have exceptions. */
    public Optional<Kind> of(String metric) {
        if (Selector.matchesAny(gauges, metric)) {
            return Optional.of(Kind.GAUGE);
        }
        if (Selector.matchesAny(deltas, metric)) {
            return Optional.of(Kind.DELTA);
        }
        return Selector.matchesAny(counters, metric) ? Optional.of(Kind.COUNTER) : Optional.empty();
    }

    /** A file declares no kinds, so each of its series is a gauge unless a pattern says otherwise. */
    public Kind inFile(SeriesId series) {
        return of(series.metric()).orElse(Kind.GAUGE);
    }
}
