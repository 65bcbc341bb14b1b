package io.totostreams.trainer.internal.data;

import java.util.List;
import java.util.SplittableRandom;

/** Seeded draws from the distributions that the generators need. Not thread-safe. */
public final class Dice {
    private static final double POISSON_AS_NORMAL = 30;

    private final SplittableRandom random;

    public Dice(long seed) {
        this.random = new SplittableRandom(seed);
    }

    boolean chance(double probability) {
        return random.nextDouble() < probability;
    }

    /** Both ends are included. */
    int between(int low, int high) {
        return random.nextInt(low, high + 1);
    }

    double uniform(double low, double high) {
        return low + (high - low) * random.nextDouble();
    }

    double logUniform(double low, double high) {
        return Math.exp(uniform(Math.log(low), Math.log(high)));
    }

    double normal() {
        return random.nextGaussian();
    }

    /** Student's t with three degrees of freedom, at unit variance. */
    double heavyTailed() {
        double a = normal();
        double b = normal();
        double c = normal();
        return normal() / Math.sqrt(a * a + b * b + c * c);
    }

    double poisson(double mean) {
        if (mean > POISSON_AS_NORMAL) {
            return Math.max(0, Math.rint(mean + Math.sqrt(mean) * normal()));
        }
        int count = 0;
        for (double waited = random.nextExponential(); waited < mean; waited += random.nextExponential()) {
            count++;
        }
        return count;
    }

    <T> T oneOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    /** An index, drawn in proportion to its weight. */
    int weighted(double... weights) {
        double total = 0;
        for (double weight : weights) {
            total += weight;
        }
        double point = uniform(0, total);
        int index = 0;
        while (index < weights.length - 1 && point >= weights[index]) {
            point -= weights[index++];
        }
        return index;
    }
}
