package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.SteppedSeries;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** The scores of several series. Means are geometric, so that each series counts alike whatever its unit. */
public final class Scores {
    private final Map<String, Score> bySeries = new LinkedHashMap<>();

    public void add(String name, FileGroup group, Backtest.Result result) {
        SteppedSeries actuals = Objects.requireNonNull(group.series().get(result.series()));
        of(name, () -> new Score(actuals, group.grid(), group.grid().interval().season()))
                .add(result.origin(), result.quantiles());
    }

    /** The score under this name, which is made if it is new. */
    public Score of(String name, Supplier<Score> fresh) {
        return bySeries.computeIfAbsent(name, key -> fresh.get());
    }

    /** Those that have had an actual value to be scored against. */
    public Map<String, Score> scored() {
        Map<String, Score> scored = new LinkedHashMap<>(bySeries);
        scored.values().removeIf(score -> score.steps() == 0);
        return scored;
    }

    /** The plain mean over series. */
    public double coverage() {
        return scored().values().stream().mapToDouble(Score::coverage).average().orElse(Double.NaN);
    }

    /** Over the series for which the measure is positive and finite; otherwise 0 if it is 0 for any, or else NaN. */
    public double mean(ToDoubleFunction<Score> measure) {
        double[] values = scored().values().stream()
                .mapToDouble(measure)
                .filter(Double::isFinite)
                .toArray();
        OptionalDouble log =
                Arrays.stream(values).filter(value -> value > 0).map(Math::log).average();
        return log.isPresent() ? Math.exp(log.getAsDouble()) : values.length > 0 ? 0 : Double.NaN;
    }

    /**
     * This quantile loss as a multiple of another model's on the same series. A floor far below either keeps a series
     * that one of them predicts exactly in the comparison.
     */
    public double lossOver(Scores other) {
        Map<String, Score> theirs = other.scored();
        double[] logs = scored().entrySet().stream()
                .filter(entry -> theirs.containsKey(entry.getKey()))
                .mapToDouble(entry -> {
                    double own = entry.getValue().quantileLoss();
                    double their =
                            Objects.requireNonNull(theirs.get(entry.getKey())).quantileLoss();
                    double floor = 1e-3 * Math.max(own, their);
                    return floor == 0 ? 0 : Math.log(Math.max(own, floor) / Math.max(their, floor));
                })
                .toArray();
        return Math.exp(Arrays.stream(logs).average().orElse(Double.NaN));
    }
}
