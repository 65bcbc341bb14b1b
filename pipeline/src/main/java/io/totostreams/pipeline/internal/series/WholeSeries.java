package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.SteppedSeries;
import java.util.Optional;
import java.util.OptionalLong;

/** A series that has all its steps at hand, as a file's has. Its buckets are rolled up as they are asked for. */
public record WholeSeries(SteppedSeries steps) implements BucketedHistory {
    @Override
    public double[] read(long from, long to) {
        return steps.read(from, to);
    }

    @Override
    public OptionalLong lastObserved(long from, long to) {
        return steps.lastObserved(from, to);
    }

    @Override
    public long[] buckets(BucketGrid grid, long from, long to) {
        return grid.rollUp(steps, from, to);
    }

    @Override
    public long heldFrom(BucketGrid grid) {
        return steps.firstStep();
    }

    @Override
    public Optional<DailyFitStore> dailyFits() {
        return Optional.empty();
    }
}
