package io.totostreams.trainer.internal.data;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalInference;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.runner.FileGroup;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.LongStream;

/**
 * The newest steps of a random few of a job's groups, out of a history of any length. It holds {@code window} values
 * for each of {@code maxSeries} series at most.
 *
 * <p>Each group draws a fixed lot, and those with the highest give way when there are too many series. A group that
 * has given way is never taken again, so the ones that stay have all their steps.
 */
public final class HistorySample {
    private record Lot(long number, String group) {}

    private record Sampled(Grid grid, Map<String, Ring> series) {}

    private static final Comparator<Lot> ORDER =
            Comparator.comparingLong(Lot::number).thenComparing(Lot::group);

    private final Job job;
    private final int window;
    private final int maxSeries;
    private final long seed;
    private final NavigableMap<Lot, Sampled> groups = new TreeMap<>(ORDER);
    private Lot cutoff = new Lot(Long.MAX_VALUE, "");
    private int seriesCount;

    public HistorySample(Job job, int window, int maxSeries, long seed) {
        this.job = job;
        this.window = window;
        this.maxSeries = maxSeries;
        this.seed = seed;
    }

    /** A later value for a step replaces an earlier one. */
    public void add(SeriesId series, long epochMillis, long intervalMillis, double value) {
        String key = job.groupOf(series);
        Lot lot = new Lot(new SplittableRandom(31 * seed + key.hashCode()).nextLong(), key);
        if (ORDER.compare(lot, cutoff) >= 0) {
            return;
        }
        Sampled group = groups.computeIfAbsent(
                lot, absent -> new Sampled(grid(intervalMillis).alignedTo(epochMillis), new TreeMap<>()));
        Ring ring = group.series().get(series.key());
        if (ring == null) {
            if (group.series().size() == maxSeries) {
                return;
            }
            ring = new Ring(window);
            group.series().put(series.key(), ring);
            seriesCount++;
        }
        ring.put(group.grid().step(epochMillis), value);
        while (seriesCount > maxSeries) {
            Map.Entry<Lot, Sampled> last = groups.pollLastEntry();
            cutoff = last.getKey();
            seriesCount -= last.getValue().series().size();
        }
    }

    public List<FileGroup> groups() {
        List<FileGroup> result = new ArrayList<>();
        groups.forEach((lot, group) -> result.add(FileGroup.of(
                lot.group(),
                group.grid(),
                job.steps().aggregation(),
                group.series().entrySet().stream()
                        .map(series -> series.getValue().toSeries(series.getKey(), group.grid()))
                        .toList())));
        return result;
    }

    /** Rounding turns the length of one day or month back into its interval. */
    private Grid grid(long intervalMillis) {
        Interval interval = job.steps().interval();
        return new Grid(
                interval != null
                        ? interval
                        : new IntervalInference()
                                .add(new long[] {0, intervalMillis})
                                .result()
                                .orElseThrow(),
                job.steps().timeZone());
    }

    /** The last steps of one series, each in the slot of its number modulo their count. */
    private static final class Ring {
        private final double[] values;
        private long end = Long.MIN_VALUE / 2;

        Ring(int size) {
            values = new double[size];
        }

        void put(long step, double value) {
            for (long skipped = Math.max(end, step + 1 - values.length); skipped < step; skipped++) {
                values[slot(skipped)] = Double.NaN;
            }
            end = Math.max(end, step + 1);
            if (step >= end - values.length) {
                values[slot(step)] = value;
            }
        }

        RawSeries toSeries(String name, Grid grid) {
            long[] steps = LongStream.range(end - values.length, end)
                    .filter(step -> !Double.isNaN(values[slot(step)]))
                    .toArray();
            return RawSeries.atSteps(name, grid, steps, step -> values[slot(step)]);
        }

        private int slot(long step) {
            return Math.floorMod(step, values.length);
        }
    }
}
