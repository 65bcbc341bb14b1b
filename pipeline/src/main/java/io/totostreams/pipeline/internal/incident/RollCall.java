package io.totostreams.pipeline.internal.incident;

import io.totostreams.schemas.internal.records.AlertRecord;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds the alerts that incidents hold open, and their series no longer do, as after a lost changelog. Each partition
 * names its open alerts in turn. A round lasts until all have ended two turns, so that it has a whole one of each.
 */
final class RollCall {
    private final Set<AlertKey> named = new HashSet<>();
    private final Map<Integer, Integer> turns = new HashMap<>();

    void note(AlertRecord alert) {
        named.add(AlertKey.of(alert));
    }

    /** If this ends a round, gives the open alerts that nobody named in it. */
    List<AlertRecord> absentAt(Signal.RollCallEnd end, IncidentStore store) {
        turns.merge(end.partition(), 1, Integer::sum);
        if (turns.values().stream().filter(count -> count >= 2).count() < end.partitions()) {
            return List.of();
        }
        List<AlertRecord> absent = store.openAlerts().stream()
                .filter(alert -> !named.contains(AlertKey.of(alert)))
                .toList();
        named.clear();
        turns.clear();
        return absent;
    }
}
