package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;

/** The periodogram, by a Fourier transform of any length. */
final class Spectrum {
    private final double[] x;
    private final double[] cos;
    private final double[] sin;

    private Spectrum(double[] x) {
        this.x = x;
        this.cos = Stats.map(x.length, k -> Math.cos(2 * Math.PI * k / x.length));
        this.sin = Stats.map(x.length, k -> -Math.sin(2 * Math.PI * k / x.length));
    }

    /** From 0 for one pure tone to 1 for white noise. The series must have a mean of zero. */
    static double entropy(double[] x) {
        double[] waves = new Spectrum(x).transform(0, 1);
        double[] power = Stats.map(
                x.length / 2 + 1,
                k -> (2 * k == x.length ? 1 : 2) * (waves[2 * k] * waves[2 * k] + waves[2 * k + 1] * waves[2 * k + 1]));
        double total = Arrays.stream(power).sum();
        return -Arrays.stream(power)
                        .map(one -> one / total)
                        .filter(share -> share > 0)
                        .map(share -> share * Math.log(share))
                        .sum()
                / Math.log(power.length);
    }

    /** Of every {@code stride}th value from the first on, as pairs of real and imaginary parts. */
    private double[] transform(int first, int stride) {
        int length = x.length / stride;
        if (length == 1) {
            return new double[] {x[first], 0};
        }
        int ways = 2;
        while (length % ways != 0) {
            ways++;
        }
        double[] waves = new double[2 * length];
        for (int way = 0; way < ways; way++) {
            double[] part = transform(first + way * stride, stride * ways);
            for (int k = 0, angle = 0; k < length; k++, angle = (angle + way * stride) % x.length) {
                int at = 2 * k % part.length;
                waves[2 * k] += part[at] * cos[angle] - part[at + 1] * sin[angle];
                waves[2 * k + 1] += part[at] * sin[angle] + part[at + 1] * cos[angle];
            }
        }
        return waves;
    }
}
