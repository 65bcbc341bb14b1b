package io.totostreams.pipeline.internal.jobs;

import io.totostreams.forecaster.internal.grid.Kind;
import java.util.List;
import java.util.Optional;

/** Patterns for the metrics whose kind a job knows better than their collector does. */
public record Kinds(List<String> gauges, List<String> deltas, List<String> counters) {
    /** Gauges outrank deltas, and deltas counters, so that a wide pattern of counters can have exceptions. */
    public Optional<Kind> of(String metric) {
        if (anyMatches(gauges, metric)) {
            return Optional.of(Kind.GAUGE);
        }
        if (anyMatches(deltas, metric)) {
            return Optional.of(Kind.DELTA);
        }
        return anyMatches(counters, metric) ? Optional.of(Kind.COUNTER) : Optional.empty();
    }

    private static boolean anyMatches(List<String> patterns, String metric) {
        return !patterns.isEmpty() && patterns.stream().anyMatch(pattern -> Selector.matches(pattern, metric));
    }
}
