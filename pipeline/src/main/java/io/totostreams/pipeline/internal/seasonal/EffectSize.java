package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * What an event's past occurrences say of its size, as a multiple of one shape.
 *
 * @param size what to expect of the next occurrence
 * @param spread the deviation of that, beyond the series' own noise
 * @param miss how badly each occurrence was foretold by the others, by which shapes are compared
 */
record EffectSize(double size, double spread, double miss) {
    static final EffectSize NONE = new EffectSize(0, 0, Double.POSITIVE_INFINITY);

    /** A size that is within this many standard errors of nothing is taken for luck. */
    private static final double LUCK = 1.5;

    /** After one occurrence, the next may differ from it by this share. That doubt fades with each further one. */
    private static final double FIRST_DOUBT = 0.4;

    /** One occurrence: the means over its steps of shape × shape, shape × lift and lift × lift. */
    record Sums(int steps, double shapes, double products, double lifts) {
        double size() {
            return shapes > 0 ? products / shapes : 0;
        }

        /** The root mean square of what this size leaves of the lift. */
        double missOf(double size) {
            return Math.sqrt(Math.max(0, lifts - 2 * size * products + size * size * shapes));
        }
    }

    /** {@code noise} is the deviation of one ordinary step. */
    static EffectSize of(List<Sums> occurrences, double noise) {
        int count = occurrences.size();
        double shapes = sum(occurrences, Sums::shapes);
        if (!(shapes > 0)) {
            return NONE;
        }
        double products = sum(occurrences, Sums::products);
        double miss = sum(
                occurrences,
                one -> one.missOf(
                        shapes > one.shapes() ? (products - one.products()) / (shapes - one.shapes()) : one.size()));
        double size = robustSize(occurrences, products / shapes);
        double scatter = sum(occurrences, one -> one.shapes() * square(one.size() - size))
                / shapes
                * count
                / Math.max(1, count - 1);
        // The steps of one occurrence err together, so they count as the root of their number.
        double fromNoise = square(noise) * count * count / shapes / sum(occurrences, one -> Math.sqrt(one.steps()));
        boolean agree = occurrences.stream().allMatch(one -> one.products() * size > 0);
        double error = Math.sqrt((agree ? fromNoise : Math.max(scatter, fromNoise)) / count);
        double trusted = size == 0 ? 0 : size * Math.max(0, 1 - Math.pow(LUCK * error / size, 4));
        return new EffectSize(
                trusted, Math.sqrt(Math.max(0, scatter - fromNoise) + square(FIRST_DOUBT * trusted / count)), miss);
    }

    /** With Huber's weights, so that an occurrence that met an outage does not decide it. */
    private static double robustSize(List<Sums> occurrences, double plain) {
        double size = plain;
        for (int round = 0; round < 4 && occurrences.size() > 2; round++) {
            double before = size;
            ToDoubleFunction<Sums> distance = one -> Math.abs(one.size() - before) * Math.sqrt(one.shapes());
            double limit =
                    2 * Robust.median(occurrences.stream().mapToDouble(distance).toArray());
            ToDoubleFunction<Sums> weight = one -> limit > 0 ? Math.min(1, limit / distance.applyAsDouble(one)) : 1;
            size = sum(occurrences, one -> weight.applyAsDouble(one) * one.products())
                    / sum(occurrences, one -> weight.applyAsDouble(one) * one.shapes());
        }
        return size;
    }

    private static double sum(List<Sums> occurrences, ToDoubleFunction<Sums> term) {
        return occurrences.stream().mapToDouble(term).sum();
    }

    private static double square(double x) {
        return x * x;
    }
}
