package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Aggregation.Partial;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Kind;
import io.totostreams.forecaster.internal.grid.Reading;
import io.totostreams.pipeline.internal.steps.StoredSeries.StepConsumer;

/** Works out again the steps of a counter or a delta that a late reading changes. */
record LateReadings(StoredSeries series, ReadingLog log, Grid grid) {
    /** The reading must be in the log already. */
    void recomputeAround(Reading late, StepConsumer onChange) {
        recompute(grid.step(late.epochMillis()), onChange);
        if (series.kind() == Kind.COUNTER) {
            recomputeAfter(late, onChange);
        }
    }

    /** The second reading after a late one changes only if one of them was a stray dip. */
    private void recomputeAfter(Reading late, StepConsumer onChange) {
        long step = grid.step(late.epochMillis());
        long endMillis = grid.startMillis(step + Kind.MAX_GAP_STEPS + 1);
        Reading next = log.next(late, endMillis);
        Reading second = next == null ? null : log.next(next, endMillis);
        if (next != null && grid.step(next.epochMillis()) > step) {
            step = grid.step(next.epochMillis());
            recompute(step, onChange);
        }
        if (second != null && grid.step(second.epochMillis()) > step) {
            Partial before = series.partial(grid.step(second.epochMillis()));
            recompute(grid.step(second.epochMillis()), (changed, value) -> {
                if (before == null || before.value() != value) {
                    onChange.accept(changed, value);
                }
            });
        }
    }

    private void recompute(long step, StepConsumer onChange) {
        long start = grid.startMillis(step);
        Kind.Earlier earlier = series.kind() == Kind.COUNTER
                ? log.lastTwo(grid.startMillis(step - Kind.MAX_GAP_STEPS), start)
                : Kind.Earlier.NONE;
        Partial partial = null;
        for (Reading reading : log.between(start, grid.startMillis(step + 1))) {
            partial = series.kind().add(partial, earlier, reading, grid);
            earlier = earlier.then(reading);
        }
        series.put(step, partial, onChange);
    }
}
