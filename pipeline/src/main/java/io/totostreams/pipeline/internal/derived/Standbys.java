package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Reading;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The readings of one step that came from replicas other than those which their inputs are taken from. They stand in
 * for an input whose own replica has lapsed within the step, so that a sum does not dip.
 */
final class Standbys {
    private final Map<String, List<DerivedStore.Pending>> byInput = new HashMap<>();

    /** Returns whether the reading is a standby's. Readings must come in time order. */
    boolean hold(DerivedStore.Pending pending, InputTrail trail) {
        boolean isStandby = pending.replica() != 0 && pending.replica() != trail.replica();
        if (isStandby) {
            byInput.computeIfAbsent(pending.input(), input -> new ArrayList<>()).add(pending);
        }
        return isStandby;
    }

    void failOver(Map<String, InputTrail> trails, long endMillis, Grid grid) {
        byInput.forEach((input, readings) -> trails.computeIfPresent(
                input, (name, trail) -> trail.hasLapsedBy(endMillis) ? takeOver(trail, readings, grid) : trail));
    }

    private static InputTrail takeOver(InputTrail lapsed, List<DerivedStore.Pending> readings, Grid grid) {
        int replica = readings.get(readings.size() - 1).replica();
        InputTrail trail = lapsed;
        for (DerivedStore.Pending pending : readings) {
            if (pending.replica() != replica) {
                continue;
            }
            Reading reading = pending.reading();
            if (trail.replica() == replica) {
                trail = trail.then(reading, grid);
            } else if (reading.epochMillis() > trail.lastMillis() && !Double.isNaN(reading.value())) {
                trail = trail.passedTo(replica, reading, grid);
            }
        }
        return trail;
    }
}
