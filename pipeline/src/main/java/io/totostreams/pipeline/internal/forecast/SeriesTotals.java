package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.pipeline.internal.config.TotalsRule;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Adds up one series: what has happened, and what is to come. */
final class SeriesTotals {
    /** A series that has a value in fewer of its steps reports only when there is something, so its gaps are zeros. */
    private static final double DENSE = 0.8;

    /** The part of a period that is over. {@code doubt} is the deviation of what was guessed for its missing steps. */
    private record Past(double known, double mean, long missingSteps, double doubt) {}

    private final History history;
    private final Grid grid;
    private final Grid periods;
    private final TotalsRule.Measure measure;
    private final @Nullable Double budget;
    private final long origin;

    /** The first step of the context that has a value, and the share of the steps since then that have one. */
    private final long firstStep;

    private final double density;

    SeriesTotals(Totals.Plan plan, String name, History history, long contextStart, long origin) {
        TotalsRule rule = plan.rule();
        this.history = history;
        this.grid = plan.covariates().grid();
        this.periods = rule.period().in(grid.zone());
        this.measure = rule.measureOf(plan.kinds().apply(name));
        this.budget = rule.budget();
        this.origin = origin;
        double[] context = history.read(contextStart, origin);
        int[] known = IntStream.range(0, context.length)
                .filter(i -> !Double.isNaN(context[i]))
                .toArray();
        this.firstStep = history.lastObserved(Long.MIN_VALUE, contextStart).isPresent()
                ? Long.MIN_VALUE
                : contextStart + known[0];
        this.density = (double) known.length / (known[known.length - 1] + 1 - known[0]);
    }

    /** The first step that starts in a period, or after it. */
    static long firstStepOf(long period, Grid periods, Grid grid) {
        long startMillis = periods.startMillis(period);
        long step = grid.step(startMillis);
        return grid.startMillis(step) < startMillis ? step + 1 : step;
    }

    /** {@code remainder} is null for a period that has ended. */
    PeriodTotal of(long period, @Nullable Remainder remainder) {
        long first = firstStepOf(period, periods, grid);
        long end = firstStepOf(period + 1, periods, grid);
        long now = Math.max(first, Math.min(origin, end));
        RunningTotal path = new RunningTotal();
        Past past = past(first, now, end - first, remainder, path);
        double before = path.total;
        double[] rest =
                remainder == null ? new double[Dimensions.DECILES] : rest(remainder, now, end, end - first, path);
        double middle = rest[rest.length / 2];
        // A series that is not expected to go below zero cannot take back what has been spent.
        double least =
                remainder != null && Arrays.stream(remainder.quantiles()[0]).allMatch(low -> low >= 0)
                        ? past.known()
                        : Double.NEGATIVE_INFINITY;
        double[] deciles = Stats.map(
                rest.length,
                level -> Math.max(
                        least,
                        before
                                + middle
                                + Math.signum(Robust.normalDecile(level))
                                        * Math.hypot(rest[level] - middle, past.doubt() * Robust.normalDecile(level))));
        return new PeriodTotal(
                period,
                deciles,
                measure == TotalsRule.Measure.MEAN ? past.mean() : past.known(),
                past.missingSteps(),
                path.overrunMillis);
    }

    /** A missing step is guessed to be as large as the others, or if there are none, as the next is expected to be. */
    private Past past(long first, long end, long stepsInPeriod, @Nullable Remainder remainder, RunningTotal path) {
        double[] values = history.read(first, end);
        Moments moments = Moments.NONE.plus(values, 0, values.length);
        double typical = moments.count() > 0 || remainder == null ? moments.mean() : remainder.mean(0);
        double known = 0;
        double guessedWeight = 0;
        for (long step = first; step < end; step++) {
            double value = values[(int) (step - first)];
            double weight = weight(step, stepsInPeriod);
            if (!Double.isNaN(value)) {
                known += weight * value;
                path.add(step, weight * value);
            } else if (measure == TotalsRule.Measure.MEAN || (density >= DENSE && step >= firstStep)) {
                guessedWeight += weight;
                path.add(step, weight * typical);
            }
        }
        double deviation = moments.count() < 2 ? Math.abs(typical) / 2 : moments.scale();
        return new Past(known, moments.mean(), values.length - moments.count(), guessedWeight * deviation);
    }

    /** The deciles of the steps from {@code from} up to {@code end}. */
    private double[] rest(Remainder remainder, long from, long end, long stepsInPeriod, RunningTotal path) {
        double present = density < DENSE && measure != TotalsRule.Measure.MEAN ? density : 1;
        double[] weights = new double[remainder.length()];
        double[] means = Stats.map(weights.length, remainder::mean);
        for (long step = from; step < end; step++) {
            int piece = (int) (remainder.pieces().step(grid.startMillis(step)) - remainder.origin());
            double weight = present * weight(step, stepsInPeriod);
            weights[piece] += weight;
            path.add(step, weight * means[piece]);
        }
        return remainder.sum(weights);
    }

    private double weight(long step, long stepsInPeriod) {
        return switch (measure) {
            case SUM -> 1;
            case MEAN -> 1.0 / stepsInPeriod;
            case INTEGRAL -> grid.lengthMillis(step) / 1000.0;
        };
    }

    /** The running total, and when it first passes the budget. */
    private final class RunningTotal {
        double total;

        @Nullable
        Long overrunMillis;

        void add(long step, double amount) {
            total += amount;
            if (overrunMillis == null && budget != null && total > budget) {
                overrunMillis = grid.startMillis(step);
            }
        }
    }
}
