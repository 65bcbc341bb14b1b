package io.totostreams.core.internal.series;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Works out an interval from timestamps: the commonest gap, once jitter is rounded away. */
public final class IntervalInference {
    /** Just enough for February, which is 8% short of a mean month. */
    private static final double JITTER = 0.081;

    private static final List<Interval> USUAL = Stream.of(
                    "100ms 200ms 250ms 500ms 1s 2s 5s 10s 15s 20s 30s",
                    "1m 2m 3m 5m 10m 15m 20m 30m 1h 2h 3h 4h 6h 8h 12h",
                    "1d 2d 1w 2w 1mo 2mo 3mo 6mo 1y")
            .flatMap(line -> Arrays.stream(line.split(" ", -1)))
            .map(Interval::parse)
            .toList();

    private final Map<Interval, Integer> votes = new HashMap<>();

    /** Counts the gaps of one series, whose times may be unsorted and repeated. */
    public IntervalInference add(long[] epochMillis) {
        long[] times = Arrays.stream(epochMillis).sorted().toArray();
        for (int i = 1; i < times.length; i++) {
            if (times[i] > times[i - 1]) {
                votes.merge(rounded(times[i] - times[i - 1]), 1, Integer::sum);
            }
        }
        return this;
    }

    /** Empty if no series had two times. */
    public Optional<Interval> result() {
        int gaps = votes.values().stream().mapToInt(Integer::intValue).sum();
        List<Map.Entry<Interval, Integer>> shortestFirst = votes.entrySet().stream()
                .sorted(Comparator.comparingLong(vote -> vote.getKey().meanMillis()))
                .toList();
        return shortestFirst.stream()
                .reduce((best, next) -> next.getValue() > best.getValue() ? next : best)
                // Events at random times have no common gap, so they get the median one.
                .map(best -> best.getValue() * 5 > gaps ? best.getKey() : median(shortestFirst, gaps));
    }

    private static Interval median(List<Map.Entry<Interval, Integer>> shortestFirst, int gaps) {
        int index = 0;
        for (int seen = shortestFirst.get(0).getValue(); 2 * seen < gaps; ) {
            seen += shortestFirst.get(++index).getValue();
        }
        long millis = shortestFirst.get(index).getKey().meanMillis();
        return USUAL.stream()
                .filter(usual -> usual.meanMillis() >= millis)
                .findFirst()
                .orElse(Interval.ofMillis(millis));
    }

    private static Interval rounded(long gap) {
        for (Interval usual : USUAL) {
            if (Math.abs(gap - usual.meanMillis()) <= JITTER * usual.meanMillis()) {
                return usual;
            }
        }
        return Interval.ofMillis(gap > 2000 ? Math.round(gap / 1000.0) * 1000 : gap);
    }
}
