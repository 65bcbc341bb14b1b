package io.totostreams.core.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;

/** A whole series on a grid. Only steps with a value take memory, so a stray timestamp costs nothing. */
public final class SteppedSeries implements History {
    private final long[] steps;
    private final double[] values;

    private SteppedSeries(long[] steps, double[] values) {
        this.steps = steps;
        this.values = values;
    }

    /** The series must have a point. */
    public static SteppedSeries of(RawSeries raw, Grid grid, Aggregation aggregation) {
        long[] stepOfPoint = Arrays.stream(raw.epochMillis()).map(grid::step).toArray();
        long[] steps = Arrays.stream(stepOfPoint).sorted().distinct().toArray();
        Partial[] partials = new Partial[steps.length];
        for (int point = 0; point < stepOfPoint.length; point++) {
            int index = Arrays.binarySearch(steps, stepOfPoint[point]);
            partials[index] = aggregation.add(partials[index], raw.epochMillis()[point], raw.values()[point]);
        }
        return new SteppedSeries(
                steps, Arrays.stream(partials).mapToDouble(Partial::value).toArray());
    }

    /** Each value from {@code from} on is that of the step of its index. One at least must not be NaN. */
    public static SteppedSeries of(double[] values, int from) {
        long[] steps = LongStream.range(from, values.length)
                .filter(step -> !Double.isNaN(values[(int) step]))
                .toArray();
        return new SteppedSeries(
                steps,
                Arrays.stream(steps).mapToDouble(step -> values[(int) step]).toArray());
    }

    /** The steps that have a value, in order. */
    public long[] steps() {
        return steps.clone();
    }

    /** The step must be after the first. */
    public SteppedSeries before(long step) {
        int count = indexFrom(step);
        return new SteppedSeries(Arrays.copyOf(steps, count), Arrays.copyOf(values, count));
    }

    /** Empty if no step is kept. */
    public Optional<SteppedSeries> keeping(LongPredicate wanted) {
        long[] kept = Arrays.stream(steps).filter(wanted).toArray();
        return kept.length == 0
                ? Optional.empty()
                : Optional.of(new SteppedSeries(
                        kept, Arrays.stream(kept).mapToDouble(this::valueAt).toArray()));
    }

    public long contentHash() {
        return 31L * Arrays.hashCode(steps) + Arrays.hashCode(values);
    }

    public long firstStep() {
        return steps[0];
    }

    /** The step after the last one. */
    public long endStep() {
        return steps[steps.length - 1] + 1;
    }

    /** NaN for an empty step. */
    public double valueAt(long step) {
        int index = Arrays.binarySearch(steps, step);
        return index < 0 ? Double.NaN : values[index];
    }

    @Override
    public double[] read(long from, long to) {
        double[] window = new double[Math.toIntExact(to - from)];
        Arrays.fill(window, Double.NaN);
        for (int i = indexFrom(from); i < steps.length && steps[i] < to; i++) {
            window[(int) (steps[i] - from)] = values[i];
        }
        return window;
    }

    @Override
    public OptionalLong lastObserved(long from, long to) {
        int index = indexFrom(to) - 1;
        return index >= 0 && steps[index] >= from ? OptionalLong.of(steps[index]) : OptionalLong.empty();
    }

    private int indexFrom(long step) {
        int index = Arrays.binarySearch(steps, step);
        return index < 0 ? -index - 1 : index;
    }
}
