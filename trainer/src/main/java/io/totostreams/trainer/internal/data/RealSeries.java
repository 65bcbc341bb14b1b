package io.totostreams.trainer.internal.data;

import io.totostreams.core.internal.stats.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Windows of real recordings, coarsened, flipped and blended so that a small corpus goes further. */
final class RealSeries {
    /** A source with ten times the data is drawn 2.5 times as often, so that the largest does not dominate. */
    private static final double SIZE_EXPONENT = 0.4;

    private static final long[] COARSER_MINUTES = {2, 3, 5, 10, 15, 20, 30, 60};

    private final List<List<Recording>> sources;
    private final double[] weights;

    RealSeries(List<Recording> recordings) {
        sources = List.copyOf(recordings.stream()
                .collect(Collectors.groupingBy(Recording::source, TreeMap::new, Collectors.toList()))
                .values());
        weights = sources.stream()
                .mapToDouble(source -> source.stream()
                        .mapToDouble(r -> (double) r.steps() * r.series().size())
                        .sum())
                .map(points -> Math.pow(points, SIZE_EXPONENT))
                .toArray();
    }

    boolean isEmpty() {
        return sources.isEmpty();
    }

    /** Up to {@code size} series of one recording, over the same window. */
    List<double[]> group(Dice dice, int size, int length) {
        Recording recording = dice.oneOf(sources.get(dice.weighted(weights)));
        int factor = dice.oneOf(coarsenings(recording, length));
        int start = dice.between(
                0, Math.max(Math.min(length, recording.steps()) / 16, recording.steps() - factor * length));
        boolean sampled = dice.chance(0.25);
        List<double[]> left = new ArrayList<>(recording.series());
        List<double[]> group = new ArrayList<>();
        while (group.size() < size && !left.isEmpty()) {
            double[] series = left.remove(dice.between(0, left.size() - 1));
            double[] window = Stats.map(length, t -> mean(series, start + t * factor, sampled ? 1 : factor));
            if (dice.chance(0.2)) {
                blend(dice, window, dice.oneOf(recording.series()), factor);
            }
            if (dice.chance(0.2)) {
                double[] made = SyntheticSeries.cycle(dice, length);
                Signals.add(Signals.standardise(window), dice.logUniform(0.5, 8), made);
            }
            if (dice.chance(0.15)) {
                Arrays.setAll(window, t -> -window[t]);
            }
            group.add(window);
        }
        return group;
    }

    /** The factors that lead to a common interval and leave enough steps to fill the window. */
    private static List<Integer> coarsenings(Recording recording, int length) {
        long interval = recording.intervalMillis();
        LongStream coarser = Arrays.stream(COARSER_MINUTES)
                .map(minutes -> Duration.ofMinutes(minutes).toMillis())
                .filter(target -> target > interval && target % interval == 0)
                .map(target -> target / interval)
                .filter(factor -> factor * length <= recording.steps());
        return LongStream.concat(LongStream.of(1), coarser)
                .mapToObj(Math::toIntExact)
                .toList();
    }

    /** Adds another stretch of the same recording. */
    private static void blend(Dice dice, double[] window, double[] other, int factor) {
        int start = dice.between(0, Math.max(0, other.length - factor * window.length));
        double[] second = Stats.map(window.length, t -> mean(other, start + t * factor, factor));
        Signals.add(Signals.standardise(window), dice.logUniform(0.2, 2), Signals.standardise(second));
    }

    private static double mean(double[] series, int from, int steps) {
        double sum = 0;
        int count = 0;
        for (int i = from; i < Math.min(series.length, from + steps); i++) {
            if (!Double.isNaN(series[i])) {
                sum += series[i];
                count++;
            }
        }
        return count == 0 ? Double.NaN : sum / count;
    }
}
