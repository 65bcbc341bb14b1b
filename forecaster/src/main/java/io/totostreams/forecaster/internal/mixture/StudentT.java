package io.totostreams.forecaster.internal.mixture;

import org.hipparchus.special.Beta;

/**
 * The standard Student-t distribution. A forecast evaluates each one dozens of times, and library versions work out the
 * beta function anew on every call, which would cost more than the model.
 */
final class StudentT {
    private static final int MAX_TERMS = 300;
    private static final double PRECISION = 1e-10;

    private final double freedom;
    private final double peak;

    StudentT(double freedom) {
        this.freedom = freedom;
        this.peak = Math.exp(-Beta.logBeta(freedom / 2, 0.5)) / Math.sqrt(freedom);
    }

    double density(double t) {
        return peak * Math.exp(-(freedom + 1) / 2 * Math.log1p(t * t / freedom));
    }

    /** The CDF, through the incomplete beta function, whose leading factor comes from the density at {@code t}. */
    double cumulative(double t, double density) {
        double x = freedom / (freedom + t * t);
        double half = freedom / 2;
        double lead = Math.abs(t) * density;
        double tail = x < (half + 1) / (half + 2.5)
                ? lead * continuedFraction(half, 0.5, x) / freedom
                : 0.5 - lead * continuedFraction(0.5, half, 1 - x);
        return t > 0 ? 1 - tail : tail;
    }

    /** Bailey's polar method. It rejects nothing, so a tiny change in the freedom moves the draw only a little. */
    static double draw(double freedom, double firstUniform, double secondUniform) {
        double radius = Math.sqrt(freedom * Math.expm1(-2 / freedom * Math.log1p(-firstUniform)));
        return radius * Math.cos(2 * Math.PI * secondUniform);
    }

    /** {@code 1 / (1 + d1 / (1 + d2 / ...))} with the terms of DLMF 8.17.22, by forward recurrence. */
    private static double continuedFraction(double a, double b, double x) {
        double earlierNumerator = 0;
        double earlierDenominator = 1;
        double value = 1;
        for (int n = 1; n <= MAX_TERMS; n++) {
            int m = n / 2;
            double term = x * (n % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m)) / ((a + n - 1) * (a + n));
            double denominator = 1 + term * earlierDenominator;
            double next = (value + term * earlierNumerator) / denominator;
            earlierNumerator = value / denominator;
            earlierDenominator = 1 / denominator;
            if (n % 2 == 1 && Math.abs(next - value) <= PRECISION * Math.abs(next)) {
                return next;
            }
            value = next;
        }
        return value;
    }
}
