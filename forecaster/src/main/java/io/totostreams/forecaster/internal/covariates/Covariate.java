package io.totostreams.forecaster.internal.covariates;

import java.util.Arrays;

/**
 * What is known of one covariate over a stretch of steps.
 *
 * @param values NaN where it is unknown
 * @param categories how many whole values from 0 it takes, if they have no order; otherwise 0
 * @param assumed for each step, the share by which its events' senders expect a series to change, or NaN; empty if none
 *     says
 */
public record Covariate(String name, double[] values, int categories, double[] assumed) {
    public Covariate(String name, double[] values, int categories) {
        this(name, values, categories, new double[0]);
    }

    /** NaN where nothing is assumed. */
    public double assumedAt(int index) {
        return index < assumed.length ? assumed[index] : Double.NaN;
    }

    /** Whether it has a value both before and from an index on. Otherwise it cannot steer a forecast made there. */
    public boolean spans(int index) {
        return isKnownIn(0, index) && isKnownIn(index, values.length);
    }

    /** The first {@code length} steps, in which a gap repeats the value before it. */
    public double[] carriedForward(int length) {
        double[] filled = new double[length];
        double last = Double.NaN;
        for (int step = 0; step < length; step++) {
            last = step < values.length && !Double.isNaN(values[step]) ? values[step] : last;
            filled[step] = last;
        }
        return filled;
    }

    private boolean isKnownIn(int from, int to) {
        return Arrays.stream(values, from, to).anyMatch(value -> !Double.isNaN(value));
    }
}
