package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one series' baseline that its forecasts have read today. They take a few kilobytes, where the days
 * behind them take hundreds, and milliseconds to read again.
 */
final class BaselineRows {
    /** The hints are only read from the origin on, so they are kept in blocks of this many slots. */
    static final int HINT_SLOTS = 24;

    /** A day's means as floats. The offset keeps the digits of a series that hardly moves. */
    record Means(double offset, float[] rest) {
        static Means of(double[] means) {
            double offset =
                    Arrays.stream(means).filter(Double::isFinite).findFirst().orElse(0);
            return new Means(offset, floats(Stats.map(means.length, slot -> means[slot] - offset)));
        }

        double at(int slot) {
            return offset + rest[slot];
        }
    }

    final Map<Long, Means> meansByDay = new TreeMap<>();

    /** By block of places: for each place, each hint in units of the scale. */
    final Map<Long, float[]> hints = new TreeMap<>();

    float @Nullable [] ranges;

    /** Whether it has gained rows that are not stored yet. */
    boolean grown;

    static float[] floats(double[] values) {
        float[] floats = new float[values.length];
        for (int i = 0; i < values.length; i++) {
            floats[i] = (float) values[i];
        }
        return floats;
    }
}
