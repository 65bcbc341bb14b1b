package io.totostreams.ensembles.internal.members;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.features.Gaps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.MatrixUtils;

/**
 * Regresses a future step on the recent levels and on what each cycle did before. It is fitted to the context for a few
 * bands of lead times, by least absolute error, and the deciles are those of its own errors there.
 */
final class LagRegression {
    private static final int MAX_ROWS = 600;
    private static final int MIN_ROWS = 48;
    private static final int REWEIGHTINGS = 4;
    private static final double RIDGE = 20;
    private static final int[] LEVEL_STEPS = {1, 3, 12, 48};
    private static final int LONGEST_TIMER = 64;
    private static final int NEIGHBOURS_PER_CYCLE = 48;

    /** A cycle, and how many of its last turns are averaged. */
    private record Cycle(int period, int turns) {}

    private record Fit(double[] weights, ErrorSpread errors) {}

    private final double[] x;
    private final double[] sums;
    private final int season;
    private final int window;
    private final List<Cycle> cycles = new ArrayList<>();
    /** For each cycle and step, the trimmed mean of its last turns up to and including that step. */
    private final List<double[]> profiles = new ArrayList<>();

    private LagRegression(double[] x, int season) {
        this.x = x;
        this.season = season;
        this.sums = Stats.runningSums(x);
        this.window = season > 1 && 2 * season <= x.length ? Math.max(season, 24) : 96;
        for (Cycle cycle : List.of(
                new Cycle(season, 1), new Cycle(season, 7), new Cycle(7 * season, 3), new Cycle(timer(x), 12))) {
            if (cycle.period() > 1 && 3L * cycle.period() <= 2L * x.length) {
                cycles.add(cycle);
                profiles.add(profile(cycle));
            }
        }
    }

    static double[][] forecast(double[] context, Interval interval, int horizon) {
        int season = Math.min(interval.season(), context.length);
        double[] filled = Gaps.fill(context, season);
        double mean = Stats.mean(filled);
        double scale = Stats.meanAbsolute(Stats.centred(filled));
        if (scale == 0 || filled.length < 4 * MIN_ROWS) {
            return Empirical.recent(context, interval, horizon);
        }
        LagRegression model = new LagRegression(Stats.map(filled.length, i -> (filled[i] - mean) / scale), season);
        Map<Integer, Fit> fits = new HashMap<>();
        return Stats.byStep(horizon, step -> {
            // Fits are at powers of two, and leads between two of them share both.
            int lead = Math.min(step + 1, Integer.highestOneBit(filled.length / 4));
            int near = Integer.highestOneBit(lead);
            double share = (lead - near) / (double) near;
            double[] first = model.deciles(fits.computeIfAbsent(near, model::fit), step + 1);
            double[] second = share == 0 ? first : model.deciles(fits.computeIfAbsent(2 * near, model::fit), step + 1);
            return Stats.map(
                    first.length, level -> mean + scale * (first[level] + share * (second[level] - first[level])));
        });
    }

    /** The short period at which the series' changes repeat best, as those of a timed job do. */
    private static int timer(double[] x) {
        double[] changes = Stats.differences(x);
        double[] byLag = Stats.map(LONGEST_TIMER + 1, lag -> Stats.lagged(changes, changes, lag));
        return Stats.placeOfHighest(2, byLag.length, lag -> byLag[lag]);
    }

    /** Trimmed, so that one day's incident is not expected again. */
    private double[] profile(Cycle cycle) {
        double[] turns = new double[cycle.turns()];
        return Stats.map(x.length, i -> {
            int count = Math.min(turns.length, i / cycle.period() + 1);
            for (int back = 0; back < count; back++) {
                turns[back] = x[i - back * cycle.period()];
            }
            Arrays.sort(turns, 0, count);
            int cut = (count + 1) / 4;
            return mean(turns, cut, count - cut);
        });
    }

    private double[] deciles(Fit fit, int lead) {
        double centre = level(x.length, window) + Stats.dot(fit.weights(), inputs(x.length, lead));
        return fit.errors().around(centre, x.length - 1 + lead);
    }

    /** What is known before the origin about the step that is {@code lead} ahead, relative to the long level. */
    private double[] inputs(int origin, int lead) {
        double base = level(origin, window);
        double[] inputs = new double[1 + LEVEL_STEPS.length + 3 * cycles.size()];
        int next = 0;
        inputs[next++] = 1;
        for (int steps : LEVEL_STEPS) {
            inputs[next++] = level(origin, steps) - base;
        }
        for (int c = 0; c < cycles.size(); c++) {
            int period = cycles.get(c).period();
            int alike = origin - 1 + lead - (lead + period - 1) / period * period;
            int then = origin - 1 - period;
            double[] profile = profiles.get(c);
            int reach = period / NEIGHBOURS_PER_CYCLE;
            if (then >= 1) {
                inputs[next] = profile[alike] - base;
                inputs[next + 1] =
                        mean(profile, Math.max(0, alike - reach), Math.min(origin, alike + reach + 1)) - base;
                inputs[next + 2] = mean(profile, then - 1, then + 1) - base;
            }
            next += 3;
        }
        return inputs;
    }

    private double level(int origin, int steps) {
        return (sums[origin] - sums[Math.max(0, origin - steps)]) / Math.min(origin, steps);
    }

    private static double mean(double[] values, int from, int to) {
        double sum = 0;
        for (int i = from; i < to; i++) {
            sum += values[i];
        }
        return sum / (to - from);
    }

    /** A fit serves leads from half to twice its own, so its rows are spread over them too. */
    private static int leadOfRow(int lead, int row) {
        double triangular = row * 0.6180339887 % 1 + row * 0.4142135624 % 1 - 1;
        return (int) Math.max(1, Math.round(lead * Math.pow(2, triangular)));
    }

    private Fit fit(int lead) {
        int last = x.length - lead;
        int first = Math.min(
                last - MIN_ROWS, cycles.stream().mapToInt(Cycle::period).reduce(MIN_ROWS, Math::max) + 2);
        double stride = Math.max(1, (last - first) / (double) MAX_ROWS);
        int[] origins = IntStream.rangeClosed(0, (int) ((last - first) / stride))
                .map(row -> last - (int) (row * stride))
                .toArray();
        int[] leads = IntStream.range(0, origins.length)
                .map(row -> Math.min(x.length - origins[row], leadOfRow(lead, row)))
                .toArray();
        double[][] rows = new double[origins.length][];
        Arrays.setAll(rows, row -> inputs(origins[row], leads[row]));
        int[] steps = new int[rows.length];
        Arrays.setAll(steps, row -> origins[row] - 1 + leads[row]);
        double[] targets = Stats.map(rows.length, row -> x[steps[row]] - level(origins[row], window));
        double[] weights = new double[rows[0].length];
        double[] errors = targets.clone();
        for (int round = 0; round < REWEIGHTINGS; round++) {
            double[] solved = solve(rows, targets, errors);
            Arrays.setAll(errors, row -> targets[row] - Stats.dot(solved, rows[row]));
            weights = solved;
        }
        return new Fit(weights, new ErrorSpread(errors, steps, 3L * season <= x.length ? season : 1));
    }

    /** One round of reweighted least squares, in which a row counts less the larger its last error. */
    private static double[] solve(double[][] rows, double[] targets, double[] errors) {
        int size = rows[0].length;
        double typical = Stats.meanAbsolute(errors) + 1e-6;
        double[][] products = new double[size][size];
        double[] moments = new double[size];
        for (int row = 0; row < rows.length; row++) {
            double weight = typical / Math.max(0.1 * typical, Math.abs(errors[row]));
            for (int i = 0; i < size; i++) {
                double weighted = weight * rows[row][i];
                moments[i] += weighted * targets[row];
                for (int j = 0; j < size; j++) {
                    products[i][j] += weighted * rows[row][j];
                }
            }
        }
        for (int i = 0; i < size; i++) {
            products[i][i] += RIDGE * typical + 1e-9 * products[i][i];
        }
        return new LUDecomposition(MatrixUtils.createRealMatrix(products), 0)
                .getSolver()
                .solve(MatrixUtils.createRealVector(moments))
                .toArray();
    }
}
