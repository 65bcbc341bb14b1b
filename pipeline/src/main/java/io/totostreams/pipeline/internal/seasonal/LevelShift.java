package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;

/** A change of level that turns a value into {@code factor * value + offset}. */
record LevelShift(double factor, double offset) {
    /** An added load or a multiple, whichever better turns the expected values into the actual ones. */
    static LevelShift between(double[] expected, double[] actual) {
        LevelShift added = new LevelShift(1, Robust.median(Stats.minus(actual, expected)));
        LevelShift multiple = new LevelShift(Robust.median(Stats.map(actual.length, i -> actual[i] / expected[i])), 0);
        // The two fit a flat series equally well, and a multiple would also scale its noise.
        return multiple.factor >= 0 && multiple.miss(expected, actual) < 0.8 * added.miss(expected, actual)
                ? multiple
                : added;
    }

    double apply(double value) {
        return factor * value + offset;
    }

    /** Whether a value is nearer to the new level than to the old one, which expected this. */
    boolean shows(double expected, double actual) {
        return Math.abs(actual - apply(expected)) < Math.abs(actual - expected);
    }

    /** Whether most of the known values are nearer to the old level. */
    boolean isOver(double[] expected, double[] actual) {
        return Robust.median(Stats.map(
                        actual.length,
                        i -> Math.abs(actual[i] - expected[i]) - Math.abs(actual[i] - apply(expected[i]))))
                < 0;
    }

    /** Whether it takes away most of the error. If not, it is the shape that has changed, or only the noise. */
    boolean explains(double[] expected, double[] actual) {
        double before = 0;
        double after = 0;
        for (int i = 0; i < actual.length; i++) {
            if (!Double.isNaN(actual[i] - expected[i])) {
                before += Math.abs(actual[i] - expected[i]);
                after += Math.abs(actual[i] - apply(expected[i]));
            }
        }
        return after < before / 3;
    }

    private double miss(double[] expected, double[] actual) {
        return Robust.median(Stats.map(actual.length, i -> Math.abs(actual[i] - apply(expected[i]))));
    }
}
