package io.totostreams.ensembles.internal.members;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.model.internal.network.Dimensions;
import java.util.stream.IntStream;

/** A forecast from too few values for any model: their smoothed level, with a fading trend if they have shown one. */
final class ShortHistory {
    private static final double SMOOTHING = 0.4;
    private static final double FADING = 0.9;
    private static final int LEAST_FOR_A_TREND = 5;

    /** A trend counts in full at this many standard errors, and not at all at half of them. */
    private static final double SURE = 3;

    private ShortHistory() {}

    static double[][] forecast(double[] context, Interval interval, int horizon) {
        int[] known = IntStream.range(0, context.length)
                .filter(step -> !Double.isNaN(context[step]))
                .toArray();
        double slope = slope(context, known);
        double level = context[known[0]] - slope * known[0];
        double squares = 0;
        for (int i = 1; i < known.length; i++) {
            double error = context[known[i]] - slope * known[i] - level;
            squares += error * error;
            level += Math.max(SMOOTHING, 1.0 / (i + 1)) * error;
        }
        double start = level + slope * (context.length - 1);
        // So few errors understate their own size.
        double deviation = Math.sqrt(squares / Math.max(1, known.length - 3));
        return Stats.byStep(horizon, step -> {
            double drift = slope * (1 - Math.pow(FADING, step + 1)) / (1 - FADING);
            double spread = Math.hypot(deviation * Math.sqrt(1 + SMOOTHING * SMOOTHING * step), drift / 2);
            return Stats.map(Dimensions.DECILES, decile -> start + drift + spread * Robust.normalDecile(decile));
        });
    }

    private static double slope(double[] context, int[] known) {
        double[] times = Stats.centred(Stats.map(known.length, i -> known[i]));
        double[] values = Stats.centred(Stats.map(known.length, i -> context[known[i]]));
        double slope = Stats.dot(times, values) / Stats.dot(times, times);
        if (known.length < LEAST_FOR_A_TREND || slope == 0) {
            return 0;
        }
        double[] errors = Stats.map(known.length, i -> values[i] - slope * times[i]);
        double standardError = Math.sqrt(Stats.dot(errors, errors) / (known.length - 2) / Stats.dot(times, times));
        return slope * Robust.ramp(Math.abs(slope) / standardError, SURE / 2, SURE);
    }
}
