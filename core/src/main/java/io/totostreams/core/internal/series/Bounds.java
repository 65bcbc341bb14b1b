package io.totostreams.core.internal.series;

import io.totostreams.model.BadInputException;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The range that forecasts are kept in.
 *
 * @param min null means zero, unless the series has a negative value in its context
 * @param max infinity means 100 for a percentage
 */
public record Bounds(@Nullable Double min, double max) {
    public static final Bounds NATURAL = new Bounds(null, Double.POSITIVE_INFINITY);

    public static final double FULL_PERCENT = 100;

    public Bounds {
        if (!((min == null ? Double.NEGATIVE_INFINITY : min) < max)) {
            throw new BadInputException("the lower bound, " + min + ", must be below the upper bound, " + max);
        }
    }

    /** Drops a default bound that a threshold lies beyond, since the series is then expected to go there. */
    public Bounds admitting(@Nullable Double below, @Nullable Double above) {
        return new Bounds(
                min == null && below != null && below < 0 ? Double.valueOf(-Double.MAX_VALUE) : min,
                capsPercentages() && above != null && above > FULL_PERCENT ? Double.MAX_VALUE : max);
    }

    public boolean capsPercentages() {
        return max == Double.POSITIVE_INFINITY;
    }

    /** Whether forecasts may be stopped at this value, on their way up (side 1) or down (-1). */
    public boolean stopsAt(int side, double value) {
        return side > 0 ? value == (capsPercentages() ? FULL_PERCENT : max) : value == (min == null ? 0 : min);
    }

    /** Changes [deciles, steps] in place. It asks about the history only if that matters. */
    public void clip(double[][] quantiles, BooleanSupplier hasNegative) {
        double low = min != null
                ? min
                : goesNegative(quantiles[0]) && !hasNegative.getAsBoolean() ? 0 : Double.NEGATIVE_INFINITY;
        for (double[] level : quantiles) {
            for (int step = 0; step < level.length; step++) {
                level[step] = Math.min(max, Math.max(low, level[step]));
            }
        }
    }

    private static boolean goesNegative(double[] lowest) {
        return Arrays.stream(lowest).anyMatch(value -> value < 0);
    }
}
