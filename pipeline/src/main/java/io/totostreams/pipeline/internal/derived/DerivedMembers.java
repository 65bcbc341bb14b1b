package io.totostreams.pipeline.internal.derived;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.ingest.DerivedInput;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.series.ClockState;
import io.totostreams.pipeline.internal.series.GroupClock;
import io.totostreams.pipeline.internal.series.StepContext;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * The derived series of one group. Each gives its clock a point for each step just before the group closes that step,
 * and from there on is a series like any other.
 */
public final class DerivedMembers {
    /** About what an input takes of the heap while a step is worked out. */
    private static final int INPUT_BYTES = 2 << 10;

    private static final Source SOURCE = new Source("derived", 0, 0, new byte[0]);

    private final GroupClock clock;
    private final StepContext context;
    private final DerivedPartition partition;
    private final Map<String, DerivedSeries> all = new TreeMap<>();

    /** The wall-clock time up to which the group has all its input. */
    private long settledMillis;

    public DerivedMembers(GroupClock clock, StepContext context, DerivedPartition partition, long nowMillis) {
        this.clock = clock;
        this.context = context;
        this.partition = partition;
        partition
                .claim(clock.key())
                .forEach((store, state) -> clock.job()
                        .selection()
                        .derivation(state.series().metric())
                        // Without the label it is another series, which starts from its next inputs.
                        .filter(derivation -> !context.replicaLabels().areOn(state.series()))
                        .ifPresentOrElse(
                                derivation -> resume(open(derivation, store, state), nowMillis), store::delete));
    }

    /** The keys of its series. */
    public Set<String> names() {
        return all.keySet();
    }

    public void add(Derivation derivation, DerivedInput input, long nowMillis) {
        DerivedSeries series = all.get(input.series().key());
        if (series == null && all.size() >= context.limits().maxGroupSize()) {
            context.rejectAsFull(input, clock.key(), all.size());
            return;
        }
        if (series == null) {
            DerivedState state = DerivedState.fresh(clock.key(), input.series());
            series = open(derivation, partition.add(state), state);
        }
        RoutedPoint point = input.point();
        Kind kind = clock.job().steps().kinds().of(point.series().metric()).orElse(point.kind());
        String name = InputName.of(point.series(), input.sender());
        if (!(clock.job().steps().restated() && series.restate(name, point.reading(), toClock(series, nowMillis)))) {
            series.add(new DerivedStore.Pending(name, point.replica(), point.reading(), kind == Kind.DELTA, nowMillis));
            clock.noteTime(point.epochMillis(), nowMillis);
        }
    }

    public void noteSettled(long millis) {
        settledMillis = millis;
    }

    /** The time from which steps still lack their derived points, or the largest long. */
    public long pendingFromMillis() {
        long millis = Long.MAX_VALUE;
        for (DerivedSeries series : all.values()) {
            millis = Math.min(millis, series.pendingFromMillis());
        }
        return millis;
    }

    /** Of the group's steps before this one, the end of those that have all their derived points. */
    public long completeBefore(long step) {
        long millis = pendingFromMillis();
        return millis == Long.MAX_VALUE ? step : Math.min(step, clock.grid().step(millis));
    }

    /** Whether it can give the clock a point for some step before this one. */
    public boolean hasWork(long step) {
        return !all.isEmpty() && next(step).isPresent();
    }

    /** Does a short piece of that work. */
    public void work(long step, long nowMillis) {
        DerivedSeries series = next(step).orElseThrow();
        series.evaluate(clock.grid().startMillis(step), settledMillis, toClock(series, nowMillis));
    }

    /** Deletes those whose inputs stopped long before the group's open steps. */
    public void trim() {
        all.values().removeIf(series -> {
            boolean idle = series.isIdleAt(clock.grid().startMillis(clock.firstOpenStep()));
            if (idle) {
                series.delete();
            }
            return idle;
        });
    }

    /** Deletes those with these keys. */
    public void forget(Set<String> keys) {
        keys.forEach(key -> Optional.ofNullable(all.remove(key)).ifPresent(DerivedSeries::delete));
    }

    public void delete() {
        all.values().forEach(DerivedSeries::delete);
        all.clear();
    }

    private DerivedSeries.Output toClock(DerivedSeries series, long nowMillis) {
        String unit = series.unit();
        return new DerivedSeries.Output() {
            @Override
            public void accept(long millis, double value) {
                clock.add(
                        new RoutedPoint(
                                series.id(), Kind.GAUGE, Reading.of(millis, value), SOURCE, unit, OtlpSource.NONE),
                        nowMillis);
            }

            @Override
            public void wasMultiplied(long times) {
                clock.divide(series.id().key(), times);
            }
        };
    }

    private Optional<DerivedSeries> next(long step) {
        return step == ClockState.NEVER
                ? Optional.empty()
                : all.values().stream()
                        .filter(series -> series.hasWork(clock.grid().startMillis(step), settledMillis))
                        .findFirst();
    }

    private DerivedSeries open(Derivation derivation, DerivedStore store, DerivedState state) {
        long maxInputs = context.limits().heapBytes() / INPUT_BYTES / 2;
        Consumer<SeriesId> onTooMany = id -> context.output()
                .reject(
                        SOURCE.with(id.key().getBytes(UTF_8)),
                        Rejection.TOO_MANY_SERIES,
                        "the derived series " + id.key() + " has more than " + maxInputs
                                + " inputs, the most that the heap allows, and so has no value; give Java a larger -Xmx");
        DerivedSeries series = new DerivedSeries(
                derivation,
                clock.grid(),
                store,
                state,
                new DerivedSeries.Budget(context.timing().flushPeriod(), maxInputs, onTooMany),
                clock.job().steps().restated(),
                context.replicaLabels());
        all.put(state.series().key(), series);
        return series;
    }

    /** The clock is not stored at each input, so it is told of the newest again. */
    private void resume(DerivedSeries series, long nowMillis) {
        long newest = series.lastPendingMillis();
        if (newest != Long.MIN_VALUE) {
            clock.noteTime(newest, nowMillis);
        }
    }
}
