package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.promql.Expression;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One result of a {@link Derivation}. Its inputs' readings are stored as they come, in any order, and are read in time
 * order once their step is over. A reading that comes after that counts towards the next step.
 */
final class DerivedSeries {
    /** Few enough that one turn does not outlast a transaction. */
    private static final int READINGS_PER_TURN = 50_000;

    /** Takes a step's value, or NaN as a stale marker. */
    interface Output {
        void accept(long startMillis, double value);

        /** All earlier values counted each input this many times, once for each replica. */
        default void wasMultiplied(long times) {}
    }

    /**
     * What it may spend.
     *
     * @param patience how long after a step's last reading it waits for an input that is missing
     * @param maxInputs with more than this a step has no value, and {@code onTooMany} is told
     */
    record Budget(Duration patience, long maxInputs, Consumer<SeriesId> onTooMany) {}

    private final Derivation derivation;
    private final long windowMillis;
    private final Grid grid;
    private final DerivedStore store;
    private final Budget budget;
    private final boolean restated;
    private final ReplicaLabels replicaLabels;
    private DerivedState state;
    private long firstPendingMillis;

    /**
     * The wall-clock time until which its next step waits for a missing input, or 0. It is found again after a restart.
     */
    private long heldUntilMillis;

    DerivedSeries(
            Derivation derivation,
            Grid ofJob,
            DerivedStore store,
            DerivedState state,
            Budget budget,
            boolean restated,
            ReplicaLabels replicaLabels) {
        this.restated = restated;
        this.replicaLabels = replicaLabels;
        this.derivation = derivation;
        this.windowMillis = derivation.expression().windowMillis();
        this.grid = derivation.gridWithin(ofJob);
        this.store = store;
        this.state = state;
        this.budget = budget;
        this.firstPendingMillis = store.firstPendingMillis(state.evaluatedMillis());
    }

    SeriesId id() {
        return state.series();
    }

    String unit() {
        return derivation.expression().unit();
    }

    void add(DerivedStore.Pending pending) {
        // A delta that ends with a step belongs to that step.
        boolean isShared = pending.isDelta() && pending.reading().coversAStretch(grid);
        long dueMillis = Math.max(pending.reading().epochMillis() - (isShared ? 1 : 0), state.evaluatedMillis());
        store.putPending(dueMillis, pending);
        firstPendingMillis = Math.min(firstPendingMillis, dueMillis);
        if (heldUntilMillis != 0 && dueMillis < nextEndMillis()) {
            heldUntilMillis = 0;
        }
    }

    /** Keeps the value, and says whether that is all: a step that has been worked out is worked out again, at once. */
    boolean restate(String input, Reading reading, Output output) {
        long step = grid.step(reading.epochMillis());
        boolean isPast = reading.epochMillis() < state.evaluatedMillis();
        // A step that is too old, or from before the job took restated values, has lost its other inputs.
        if (windowMillis > 0 || (isPast && store.stated(step).isEmpty())) {
            return false;
        }
        store.putStated(step, input, reading.value());
        if (isPast) {
            valueOf(new StatedInputs(store.stated(step)))
                    .ifPresent(value -> output.accept(grid.startMillis(step), value));
        }
        return isPast;
    }

    /** The start of the oldest step that has yet to be worked out, or the largest long. */
    long pendingFromMillis() {
        return firstPendingMillis == Long.MAX_VALUE ? Long.MAX_VALUE : grid.startMillis(grid.step(firstPendingMillis));
    }

    long lastPendingMillis() {
        return store.lastPendingMillis(state.evaluatedMillis());
    }

    /** Whether a step that starts before this time can be worked out. {@code settledMillis} is by the wall clock. */
    boolean hasWork(long beforeMillis, long settledMillis) {
        return pendingFromMillis() < beforeMillis && settledMillis >= heldUntilMillis;
    }

    /** Works out some of those steps. */
    void evaluate(long beforeMillis, long settledMillis, Output output) {
        SortedMap<String, InputTrail> stored = store.trails();
        SortedMap<String, InputTrail> trails = withoutReplicaLabels(stored);
        if (trails.size() < stored.size()) {
            overcount(stored.values(), trails.values()).ifPresent(output::wasMultiplied);
        }
        for (long read = 0;
                read < READINGS_PER_TURN && hasWork(beforeMillis, settledMillis);
                read += 1 + trails.size()) {
            trails = evaluateNext(trails, settledMillis, output);
        }
        for (Map.Entry<String, InputTrail> trail : trails.entrySet()) {
            if (!trail.getValue().equals(stored.remove(trail.getKey()))) {
                store.putTrail(trail.getKey(), trail.getValue());
            }
        }
        stored.keySet().forEach(gone -> store.putTrail(gone, null));
        store.putState(state);
    }

    /** Whether all its inputs would have been forgotten by this time. */
    boolean isIdleAt(long millis) {
        return firstPendingMillis == Long.MAX_VALUE && state.evaluatedMillis() < forgottenBefore(millis);
    }

    void delete() {
        store.delete();
    }

    /** Returns the trails with the step's readings, or without them if the step must wait. */
    private SortedMap<String, InputTrail> evaluateNext(
            SortedMap<String, InputTrail> before, long settledMillis, Output output) {
        long startMillis = pendingFromMillis();
        long endMillis = nextEndMillis();
        SortedMap<String, InputTrail> trails = new TreeMap<>(before);
        trails.values().removeIf(trail -> trail.lastMillis() < forgottenBefore(startMillis));
        long sinceMillis = trails.isEmpty() ? firstPendingMillis : state.sinceMillis();
        AtomicLong arrivedMillis = new AtomicLong();
        Standbys standbys = new Standbys();
        Runnable deleteReadings = store.readPending(firstPendingMillis, endMillis, stored -> {
            DerivedStore.Pending pending = stored.without(replicaLabels);
            arrivedMillis.accumulateAndGet(pending.arrivedMillis(), Math::max);
            trails.compute(
                    pending.input(),
                    (input, trail) -> trail == null
                            ? startTrail(pending, trails.size())
                            : standbys.hold(pending, trail) ? trail : trail.then(pending.reading(), grid));
        });
        standbys.failOver(trails, endMillis, grid);
        StepInputs inputs = new StepInputs(trails.values(), startMillis, endMillis);
        // Senders catch up after an outage at different speeds, and a sum of the fastest would look like a dip.
        long patientUntil = arrivedMillis.get() + budget.patience().toMillis();
        if (settledMillis < patientUntil && inputs.lacksAnInput(state.wholeMillis())) {
            heldUntilMillis = patientUntil;
            return before;
        }
        long windowStart = Math.min(startMillis, endMillis - windowMillis);
        boolean whole = inputs.isWhole();
        if (trails.size() > budget.maxInputs()) {
            budget.onTooMany().accept(id());
        } else if (whole && sinceMillis <= windowStart) {
            Map<String, Double> stated = restated ? store.stated(grid.step(startMillis)) : Map.of();
            valueOf(stated.isEmpty() ? inputs : new StatedInputs(stated))
                    .ifPresent(value -> output.accept(startMillis, value));
        } else if (trails.values().stream().allMatch(InputTrail::ended)) {
            output.accept(endMillis - 1, Double.NaN);
        }
        deleteReadings.run();
        if (restated) {
            store.forgetStatedBefore(grid.step(startMillis) - StatedInputs.STEPS_KEPT);
        }
        trails.replaceAll((input, trail) -> trail.from(windowStart + (endMillis - startMillis)));
        state = new DerivedState(state.group(), id(), endMillis, whole ? endMillis : state.wholeMillis(), sinceMillis);
        firstPendingMillis = store.firstPendingMillis(endMillis);
        heldUntilMillis = 0;
        return trails;
    }

    private @Nullable InputTrail startTrail(DerivedStore.Pending pending, int others) {
        if (Double.isNaN(pending.reading().value()) || others > budget.maxInputs()) {
            return null;
        }
        SeriesId series = InputName.series(pending.input());
        return InputTrail.start(series, pending.isDelta(), pending.reading(), grid)
                .takenFrom(series, pending.replica());
    }

    /** Of trails that were stored before their labels counted as a replica's, the one that is furthest on is kept. */
    private SortedMap<String, InputTrail> withoutReplicaLabels(SortedMap<String, InputTrail> stored) {
        SortedMap<String, InputTrail> trails = new TreeMap<>();
        stored.forEach((input, trail) -> {
            boolean isLabelled = replicaLabels.areOn(trail.series());
            trails.merge(
                    isLabelled ? InputName.without(input, replicaLabels) : input,
                    isLabelled
                            ? trail.takenFrom(
                                    replicaLabels.droppedFrom(trail.series()), replicaLabels.replicaOf(trail.series()))
                            : trail,
                    BinaryOperator.maxBy(Comparator.comparingLong(InputTrail::lastMillis)));
        });
        return trails;
    }

    /** How many times too large the last step was, as a sum over replicas is and their mean or a ratio is not. */
    private OptionalLong overcount(Collection<InputTrail> all, Collection<InputTrail> distinct) {
        long end = state.evaluatedMillis();
        long start = grid.startMillis(grid.step(end - 1));
        double ratio = valueOf(new StepInputs(all, start, end)).orElse(Double.NaN)
                / valueOf(new StepInputs(distinct, start, end)).orElse(Double.NaN);
        long replicas = Math.round((double) all.size() / distinct.size());
        return replicas > 1 && Math.abs(ratio - (double) replicas) < 0.5
                ? OptionalLong.of(replicas)
                : OptionalLong.empty();
    }

    /** Empty for a ratio with nothing beneath it. */
    private OptionalDouble valueOf(Expression.Inputs inputs) {
        List<Expression.Sample> results = derivation.expression().evaluate(inputs);
        return results.size() == 1 && Math.abs(results.get(0).value()) <= RawSeries.MAX_MAGNITUDE
                ? OptionalDouble.of(results.get(0).value())
                : OptionalDouble.empty();
    }

    private long nextEndMillis() {
        return grid.startMillis(grid.step(firstPendingMillis) + 1);
    }

    /** An input whose last reading is older than this is in no window, and too old to count an increase from. */
    private long forgottenBefore(long millis) {
        return millis
                - Math.max(windowMillis, Kind.MAX_GAP_STEPS * grid.interval().meanMillis());
    }
}
