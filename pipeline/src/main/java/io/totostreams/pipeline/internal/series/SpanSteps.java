package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Aggregation.Partial;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import java.util.Arrays;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The steps that the points of a {@link HistorySpan} make, by the arithmetic that live points go through. */
final class SpanSteps implements History {
    private final NavigableMap<Long, Partial> steps = new TreeMap<>();

    SpanSteps(HistorySpan span, StoredSeries series, Grid grid, Aggregation aggregation) {
        HistorySpan.Cover cover = span.cover();
        // The span that was sent before this one has replaced the step that they share, with its own part of it.
        long shared = cover.continued() ? grid.step(cover.toMillis()) : ClockState.NEVER;
        Kind.Earlier earlier = Kind.Earlier.NONE;
        long step = ClockState.NEVER;
        Partial partial = null;
        for (int i = 0; i < span.values().length; i++) {
            Reading reading = span.reading(i);
            if (reading.epochMillis() >= cover.fromMillis()) {
                long next = grid.step(reading.epochMillis());
                if (next != step) {
                    keep(step, partial);
                    step = next;
                    partial = step == shared ? series.partial(step) : null;
                }
                partial = series.kind() == Kind.GAUGE
                        ? aggregation.add(partial, reading.epochMillis(), reading.value())
                        : series.kind().add(partial, earlier, reading, grid);
            }
            earlier = earlier.then(reading);
        }
        keep(step, partial);
    }

    @Nullable
    Partial partial(long step) {
        return steps.get(step);
    }

    /** The largest long if there is none from this step on. */
    long firstFrom(long step) {
        return Objects.requireNonNullElse(steps.ceilingKey(step), Long.MAX_VALUE);
    }

    @Override
    public double[] read(long from, long to) {
        double[] values = new double[Math.toIntExact(to - from)];
        Arrays.fill(values, Double.NaN);
        steps.subMap(from, to).forEach((step, partial) -> values[(int) (step - from)] = partial.value());
        return values;
    }

    @Override
    public OptionalLong lastObserved(long from, long to) {
        Long last = steps.lowerKey(to);
        return last == null || last < from ? OptionalLong.empty() : OptionalLong.of(last);
    }

    private void keep(long step, @Nullable Partial partial) {
        if (partial != null) {
            steps.put(step, partial);
        }
    }
}
