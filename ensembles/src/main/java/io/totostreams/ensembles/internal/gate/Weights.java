package io.totostreams.ensembles.internal.gate;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The members' shares of a forecast, which sum to one. */
public final class Weights {
    private Weights() {}

    /** The softmax of the margins of the members that are present, and zero for the others. */
    public static double[] softmax(float[] margins, IntPredicate present) {
        double highest = IntStream.range(0, margins.length)
                .filter(present)
                .mapToDouble(i -> margins[i])
                .max()
                .orElseThrow();
        double[] shares = Stats.map(margins.length, i -> present.test(i) ? Math.exp(margins[i] - highest) : 0);
        double total = Arrays.stream(shares).sum();
        return Stats.map(shares.length, i -> shares[i] / total);
    }

    /** The same share for each member that is present. */
    public static double[] equal(int members, IntPredicate present) {
        return softmax(new float[members], present);
    }

    public static double[] only(int members, int chosen) {
        return equal(members, member -> member == chosen);
    }

    /** The weighted sum of members' forecasts. Those with no weight are not read. */
    public static double[] mix(double[] weights, IntFunction<double[]> forecasts, int length) {
        double[] mixed = new double[length];
        for (int member = 0; member < weights.length; member++) {
            double[] forecast = weights[member] == 0 ? new double[0] : forecasts.apply(member);
            for (int i = 0; i < forecast.length; i++) {
                mixed[i] += weights[member] * forecast[i];
            }
        }
        return mixed;
    }
}
