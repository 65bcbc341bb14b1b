package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.series.TimeOrder;
import io.totostreams.pipeline.internal.store.MemoryStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** Works out the derived series of a file, by the code that does so on a stream. */
public final class DerivedColumns {
    /** So that a long file is never all in the store. */
    private static final int READINGS_HELD = 50_000;

    private DerivedColumns() {}

    /** Those that the job matches, each named by its key. One that never has a value is left out. */
    public static List<RawSeries> of(Job job, List<RawSeries> file) {
        List<RawSeries> columns = new ArrayList<>();
        for (Derivation derivation : job.selection().derivations()) {
            Map<SeriesId, List<RawSeries>> inputs = new LinkedHashMap<>();
            for (RawSeries column : file) {
                SeriesId id = SeriesId.parse(column.name());
                if (derivation.reads(id) && job.matches(derivation.resultOf(id))) {
                    inputs.computeIfAbsent(derivation.resultOf(id), result -> new ArrayList<>())
                            .add(column);
                }
            }
            inputs.forEach((result, read) -> columns.add(evaluate(job, derivation, result, read)));
        }
        columns.removeIf(column -> column.values().length == 0);
        return columns;
    }

    private static RawSeries evaluate(Job job, Derivation derivation, SeriesId result, List<RawSeries> inputs) {
        Grid grid = new Grid(
                Objects.requireNonNullElse(job.steps().interval(), derivation.interval()),
                job.steps().timeZone());
        DerivedSeries series = new DerivedSeries(
                derivation,
                grid,
                new DerivedStore(new MemoryStore(), 0),
                DerivedState.fresh("", result),
                new DerivedSeries.Budget(Duration.ZERO, Long.MAX_VALUE, id -> {}),
                false,
                ReplicaLabels.NONE);
        List<SeriesId> ids =
                inputs.stream().map(input -> SeriesId.parse(input.name())).toList();
        List<String> keys = ids.stream().map(id -> InputName.of(id, 0)).toList();
        List<Boolean> deltas = ids.stream()
                .map(id -> job.steps().kinds().inFile(id) == Kind.DELTA)
                .toList();
        LongStream.Builder times = LongStream.builder();
        DoubleStream.Builder values = DoubleStream.builder();
        LongConsumer evaluateBefore = millis -> {
            while (series.hasWork(millis, 0)) {
                series.evaluate(millis, 0, (start, value) -> {
                    times.add(start);
                    values.add(value);
                });
            }
        };
        AtomicLong added = new AtomicLong();
        TimeOrder.forEach(inputs, (input, millis, value) -> {
            series.add(new DerivedStore.Pending(keys.get(input), 0, Reading.of(millis, value), deltas.get(input), 0));
            if (added.incrementAndGet() % READINGS_HELD == 0) {
                evaluateBefore.accept(grid.startMillis(grid.step(millis) - 1));
            }
        });
        evaluateBefore.accept(Long.MAX_VALUE);
        return new RawSeries(
                result.key(), times.build().toArray(), values.build().toArray());
    }
}
