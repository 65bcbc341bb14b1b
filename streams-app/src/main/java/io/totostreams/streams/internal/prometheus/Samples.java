package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import java.util.Arrays;
import java.util.stream.IntStream;

/** One series' samples, gathered in time order. */
public final class Samples {
    private long[] times = new long[16];
    private double[] values = new double[16];
    private int size;

    /** Leaves out a value that the service could not use, as it would leave out a live one. */
    public void add(long millis, double value) {
        if (Math.abs(value) <= RawSeries.MAX_MAGNITUDE) {
            if (size == times.length) {
                times = Arrays.copyOf(times, size + size / 2);
                values = Arrays.copyOf(values, times.length);
            }
            times[size] = millis;
            values[size++] = value;
        }
    }

    /** Adds those of {@code more} that are newer than its own, and returns itself. */
    Samples then(Samples more) {
        for (int i = 0; i < more.size; i++) {
            if (size == 0 || times[size - 1] < more.times[i]) {
                add(more.times[i], more.values[i]);
            }
        }
        return this;
    }

    /** The fuller of two replicas' samples, with the other's wherever that has missed some. */
    static Samples ofReplicas(Samples one, Samples other) {
        Samples base = one.size >= other.size ? one : other;
        Samples standby = base.equals(one) ? other : one;
        long[] gaps = IntStream.range(1, base.size)
                .mapToLong(i -> base.times[i] - base.times[i - 1])
                .sorted()
                .toArray();
        long gap = gaps.length == 0 ? 1 : Math.max(1, gaps[gaps.length / 2]);
        Samples joined = new Samples();
        int next = 0;
        for (int i = 0; i <= base.size; i++) {
            for (; next < standby.size && (i == base.size || standby.times[next] < base.times[i]); next++) {
                long millis = standby.times[next];
                if ((i == 0 || millis - base.times[i - 1] >= gap)
                        && (i == base.size || base.times[i] - millis >= gap)) {
                    joined.add(millis, standby.values[next]);
                }
            }
            if (i < base.size) {
                joined.add(base.times[i], base.values[i]);
            }
        }
        return joined;
    }

    /** For the means of a counter. One that mixes the counts from before and after a reset would be a vast increase. */
    Samples withoutMeansAcrossResets() {
        Samples kept = new Samples();
        for (int i = 0; i < size; i++) {
            boolean fell = i > 0 && values[i] < values[i - 1];
            if (!fell || (i + 1 < size && values[i] <= values[i + 1])) {
                kept.add(times[i], values[i]);
            }
        }
        return kept;
    }

    boolean isEmpty() {
        return size == 0;
    }

    long firstMillis() {
        return times[0];
    }

    public TimeSeries of(SeriesId id, Metadata metadata) {
        return new TimeSeries(id, Arrays.copyOf(times, size), Arrays.copyOf(values, size), 0, metadata);
    }
}
