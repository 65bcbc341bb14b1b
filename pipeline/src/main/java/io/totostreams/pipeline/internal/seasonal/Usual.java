package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What a series would have been without any event: the same time of nearby weeks, at the level of the steps around. */
final class Usual {
    /** How many cycles are searched on each side, and how many steps without an event are taken from them. */
    static final int REACH = 8;

    private static final int NEIGHBOURS = 3;
    private static final int MOST_STEPS_AROUND = 48;
    private static final int NOISE_SAMPLES = 200;
    private static final double MEDIAN_TO_DEVIATION = 1.4826;

    private final double[] quiet;
    private final int cycle;
    private final double @Nullable [] baseline;

    /**
     * @param quiet the context, with NaN wherever there was an event
     * @param cycle the steps after which it repeats, or 1
     * @param baseline if there is one, it is used in place of nearby cycles; it runs to the end of the horizon
     */
    Usual(double[] quiet, int cycle, double @Nullable [] baseline) {
        this.quiet = quiet;
        this.cycle = cycle;
        this.baseline = baseline;
    }

    /** By the cycle alone, for a step of the context or beyond it. NaN if nothing is near. */
    double at(int step) {
        if (baseline != null) {
            return baseline[Math.max(0, Math.min(baseline.length - 1, step))];
        }
        double[] found = new double[2 * NEIGHBOURS];
        int count = 0;
        int beyond = Math.max(0, Math.floorDiv(step - quiet.length, cycle));
        int centre = step - beyond * cycle;
        for (int side : new int[] {-cycle, cycle}) {
            int wanted = count + NEIGHBOURS;
            int reach = cycle == 1 ? quiet.length : REACH;
            for (int away = 1; away <= reach && count < wanted; away++) {
                int other = centre + away * side;
                if (other >= 0 && other < quiet.length && !Double.isNaN(quiet[other])) {
                    found[count++] = quiet[other];
                }
            }
        }
        return Robust.median(Arrays.copyOf(found, count));
    }

    /** How far the series ran above its cycle just before an occurrence and just after it. */
    double levelAround(Occurrence occurrence) {
        int reach = Math.max(2, Math.min(MOST_STEPS_AROUND, occurrence.to() - occurrence.from()));
        double level = Robust.median(IntStream.concat(
                        IntStream.range(Math.max(0, occurrence.from() - reach), occurrence.from()),
                        IntStream.range(occurrence.to(), Math.min(quiet.length, occurrence.to() + reach)))
                .mapToDouble(step -> quiet[step] - at(step))
                .toArray());
        return Double.isNaN(level) ? 0 : level;
    }

    /** The deviation of an ordinary step from what is usual for it. */
    double noise() {
        int samples = Math.min(NOISE_SAMPLES, quiet.length);
        double[] misses = Stats.map(samples, sample -> {
            int step = (int) ((long) sample * quiet.length / samples);
            return Math.abs(quiet[step] - at(step) - levelAround(new Occurrence(step, step + 1)));
        });
        double median = Robust.median(misses);
        return Double.isNaN(median) ? 0 : MEDIAN_TO_DEVIATION * median;
    }
}
