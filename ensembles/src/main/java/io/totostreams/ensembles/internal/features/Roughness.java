package io.totostreams.ensembles.internal.features;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** How a series varies from stretch to stretch, and how often it moves. */
final class Roughness {
    private static final int BINS = 10;

    private Roughness() {}

    static void describe(double[] x, int season, BiConsumer<String, Double> out) {
        int width = season == 1 ? 10 : season;
        List<double[]> tiles = IntStream.range(0, x.length / width)
                .mapToObj(tile -> Arrays.copyOfRange(x, tile * width, (tile + 1) * width))
                .toList();
        out.accept("lumpiness", varianceOver(tiles, Stats::sampleVariance));
        out.accept("stability", varianceOver(tiles, Stats::mean));
        double[] sorted = Stats.sorted(x);
        double median = Stats.quantile(sorted, 0.5);
        out.accept("crossing_points", (double) IntStream.range(1, x.length)
                .filter(i -> (x[i] <= median) != (x[i - 1] <= median))
                .count());
        out.accept("flat_spots", (double) longestRun(x, sorted[0], sorted[x.length - 1]));
    }

    private static double varianceOver(List<double[]> tiles, ToDoubleFunction<double[]> statistic) {
        return tiles.size() < 2
                ? 0
                : Stats.sampleVariance(tiles.stream().mapToDouble(statistic).toArray());
    }

    /** Within one bin, which includes its upper edge. */
    private static int longestRun(double[] x, double low, double high) {
        int longest = 0;
        int run = 0;
        double last = -1;
        for (double value : x) {
            double bin = Math.max(1, Math.ceil((value - low) / (high - low) * BINS));
            run = bin == last ? run + 1 : 1;
            last = bin;
            longest = Math.max(longest, run);
        }
        return longest;
    }
}
