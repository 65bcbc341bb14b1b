package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.RawSeries;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Finds the series that is the sum of the others, as the last column of a cost report is. */
final class TotalSeries {
    static final Pattern NAME = Pattern.compile("(?i)(?<![a-z_])((sub|grand ?)?totals?|sum|summe|gesamt)(?![a-z])");

    /** Each part is rounded, and so is their sum. */
    private static final double TOLERANCE = 0.005;

    private static final double LEAST_AGREEING = 0.95;

    private TotalSeries() {}

    /** Both its name and its values must say so. A part that has no value at a time counts as 0. */
    static Optional<RawSeries> among(List<RawSeries> series) {
        return series.stream()
                .filter(one -> series.size() > 1
                        && NAME.matcher(one.name().replace('_', ' ')).find()
                        && isSumOfOthers(one, series))
                .findFirst();
    }

    /** If one of them is the total, it shows that the others' empty cells are zeros. */
    static List<RawSeries> withZeros(List<RawSeries> series, Consumer<RawSeries> onFilled) {
        RawSeries total = among(series).orElse(null);
        return total == null
                ? series
                : series.stream().map(part -> filled(part, total, onFilled)).toList();
    }

    private static RawSeries filled(RawSeries part, RawSeries total, Consumer<RawSeries> onFilled) {
        Set<Long> known = Arrays.stream(part.epochMillis()).boxed().collect(Collectors.toSet());
        long[] empty = Arrays.stream(total.epochMillis())
                .distinct()
                .filter(time -> !known.contains(time))
                .toArray();
        if (empty.length == 0 || known.isEmpty()) {
            return part;
        }
        onFilled.accept(part);
        long[] times = LongStream.concat(Arrays.stream(part.epochMillis()), Arrays.stream(empty))
                .toArray();
        return new RawSeries(part.name(), times, Arrays.copyOf(part.values(), times.length));
    }

    private static boolean isSumOfOthers(RawSeries total, List<RawSeries> series) {
        Map<Long, Double> sums = new HashMap<>();
        series.stream()
                .filter(part -> !part.equals(total))
                .forEach(part -> IntStream.range(0, part.values().length)
                        .forEach(i -> sums.merge(part.epochMillis()[i], part.values()[i], Double::sum)));
        double[] values = total.values();
        long agreeing = IntStream.range(0, values.length)
                .filter(i -> Math.abs(values[i] - sums.getOrDefault(total.epochMillis()[i], 0.0))
                        <= TOLERANCE * Math.abs(values[i]))
                .count();
        return values.length > 0 && agreeing >= LEAST_AGREEING * values.length;
    }
}
