package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The smoothing weights of Holt's method and of additive Holt-Winters, by least squares. The package searches over the
 * starting states too. Here they are weighted means, which is far quicker and gives nearly the same weights.
 */
final class ExponentialSmoothing {

    private static final double[] FIRST_GUESSES = {0.01, 0.15, 0.4, 0.7, 0.97};
    private static final double[] QUICK_SEASON = {0.01, 0, 0.3};
    private static final double PRECISION = 1e-3;

    private final double[] x;
    private final int period;
    private final double slope;

    private ExponentialSmoothing(double[] x, int period) {
        this.x = x;
        this.period = period;
        double[] line = Stats.centred(Stats.map(x.length, i -> i));
        this.slope = Stats.dot(line, x) / Stats.dot(line, line);
    }

    static void describe(double[] x, int season, BiConsumer<String, Double> out) {
        double[] holt = new ExponentialSmoothing(x, 1).fit(2);
        out.accept("alpha", holt[0]);
        out.accept("beta", holt[0] * holt[1]);
        if (season > 1 && x.length >= 2 * season) {
            double[] winters = new ExponentialSmoothing(x, season).fit(3);
            out.accept("hw_alpha", winters[0]);
            out.accept("hw_beta", winters[0] * winters[1]);
            out.accept("hw_gamma", (1 - winters[0]) * winters[2]);
        }
    }

    /**
     * Gives alpha, and beta and gamma as shares of the most that alpha leaves them. A quick level, a quick slope and a
     * quick season each make a valley of their own, so the search starts in all of them.
     */
    private double[] fit(int free) {
        Stream<double[]> starts = DoubleStream.of(0, 0.8)
                .mapToObj(beta ->
                        lowest(Arrays.stream(FIRST_GUESSES).mapToObj(alpha -> new double[] {alpha, beta, 0})));
        return lowest(Stream.concat(starts, free > 2 ? Stream.of(QUICK_SEASON) : Stream.empty())
                .map(start -> descend(start, free)));
    }

    private double[] lowest(Stream<double[]> candidates) {
        return candidates
                .map(shares -> Map.entry(error(shares), shares))
                .min(Map.Entry.comparingByKey())
                .orElseThrow()
                .getValue();
    }

    /** A compass search. */
    private double[] descend(double[] start, int free) {
        double[] best = start;
        double lowest = error(best);
        for (double stride = 0.125; stride > PRECISION; ) {
            boolean moved = false;
            for (int move = 0; move < 2 * free; move++) {
                double[] next = best.clone();
                next[move / 2] = Math.max(0, Math.min(1, next[move / 2] + (move % 2 == 0 ? stride : -stride)));
                double error = next[move / 2] == best[move / 2] ? lowest : error(next);
                if (error < lowest) {
                    best = next;
                    lowest = error;
                    moved = true;
                }
            }
            stride /= moved ? 1 : 2;
        }
        return best;
    }

    private double error(double[] shares) {
        double alpha = shares[0];
        double ofSlope = alpha * alpha * shares[1];
        double gamma = (1 - alpha) * shares[2];
        double[] season = Stats.centred(Stats.map(period, phase -> start(gamma, phase, period, i -> 0)));
        double now = start(alpha, 0, 1, i -> season[i % period]);
        double rise = slope;
        double squares = 0;
        for (int i = 0, phase = 0; i < x.length; i++, phase = phase + 1 == season.length ? 0 : phase + 1) {
            double error = x[i] - season[phase] - now;
            squares += error * error;
            now += rise + (alpha + ofSlope) * error;
            rise += ofSlope * error;
            season[phase] += gamma * error;
        }
        return squares;
    }

    /** A state's best start, if it alone were learning: the slower it learns, the more of the window counts. */
    private double start(double rate, int first, int stride, IntToDoubleFunction explained) {
        double sum = 0;
        double total = 0;
        double weight = 1;
        for (int i = first; i < x.length && weight > PRECISION; i += stride, weight *= 1 - rate) {
            sum += weight * (x[i] - slope * i - explained.applyAsDouble(i));
            total += weight;
        }
        return sum / total;
    }
}
