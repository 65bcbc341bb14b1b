package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.series.StoredSeries.StepConsumer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns the readings of a counter or a delta into steps, in whatever order they come. */
record ReadingSteps(StoredSeries series, ReadingLog log, Grid grid, StepConsumer onChange) {
    void add(Reading reading) {
        Reading newest = log.newest();
        boolean inOrder = newest == null || reading.compareTo(newest) > 0;
        if (!inOrder && log.contains(reading)) {
            return;
        }
        if (series.kind() == Kind.DELTA && reading.coversAStretch(grid)) {
            share(reading, inOrder);
        } else if (inOrder) {
            append(reading, newest);
        } else {
            log.add(reading);
            recompute(grid.step(reading.epochMillis()), onChange);
            if (series.kind() == Kind.COUNTER) {
                recomputeAfter(reading);
            }
        }
        if (newest == null) {
            series.save();
        }
    }

    private void append(Reading reading, @Nullable Reading newest) {
        long step = grid.step(reading.epochMillis());
        boolean isCounter = series.kind() == Kind.COUNTER;
        Kind.Earlier earlier = isCounter ? log.lastTwo() : Kind.Earlier.NONE;
        log.add(reading);
        // A counter's step that has a value but no reading was left by another origin, and starts afresh.
        boolean isFirst = isCounter && (newest == null || grid.step(newest.epochMillis()) < step);
        series.put(step, series.kind().add(isFirst ? null : series.partial(step), earlier, reading, grid), onChange);
    }

    /** Gives each step that a delta covers its share. */
    private void share(Reading reading, boolean inOrder) {
        // The second release stored each reading whole, so the steps that were open at a start are worked out again.
        boolean addsUp = log.newest() == null || (inOrder && log.hasGrown());
        log.add(reading);
        for (long step = grid.step(reading.startMillis()); step <= grid.step(reading.epochMillis() - 1); step++) {
            series.put(step, addsUp ? reading.addShare(series.partial(step), step, grid) : sumOfShares(step), onChange);
        }
    }

    private @Nullable Partial sumOfShares(long step) {
        Partial sum = null;
        // Only a sender that gives starts has later readings which reach back into the step.
        int reach = Objects.requireNonNull(log.newest()).startMillis() == 0 ? 0 : Kind.MAX_GAP_STEPS;
        for (Reading reading : log.between(grid.startMillis(step), grid.startMillis(step + reach + 1))) {
            if (reading.coversAStretch(grid)) {
                sum = reading.addShare(sum, step, grid);
            } else if (grid.step(reading.epochMillis()) == step) {
                sum = Kind.DELTA.add(sum, Kind.Earlier.NONE, reading, grid);
            }
        }
        return sum;
    }

    /** The second reading after a late one changes only if one of them was a stray dip. */
    private void recomputeAfter(Reading late) {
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

    private void recompute(long step, StepConsumer listener) {
        if (series.kind() == Kind.DELTA) {
            series.put(step, sumOfShares(step), listener);
            return;
        }
        long start = grid.startMillis(step);
        Kind.Earlier earlier = log.lastTwo(grid.startMillis(step - Kind.MAX_GAP_STEPS), start);
        Partial partial = null;
        for (Reading reading : log.between(start, grid.startMillis(step + 1))) {
            partial = Kind.COUNTER.add(partial, earlier, reading, grid);
            earlier = earlier.then(reading);
        }
        series.put(step, partial, listener);
    }
}
