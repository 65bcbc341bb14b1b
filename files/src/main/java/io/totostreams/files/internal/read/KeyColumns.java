package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalInference;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.files.internal.read.Sheet.Row;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the columns that tell the series of a long-format file apart, where each row holds one time of one series. */
final class KeyColumns {
    private static final Pattern USUAL_NAME = Pattern.compile(
            "(?i)(unique_?|item_?|series_?)?id|key|series|metric|host(name)?|instance|pod|service|server|node");

    private static final Pattern IDENTIFIER = Pattern.compile(".*(?:[a-z]I[dD]|[_ /-][iI][dD])");

    /** Fewer repeated times than this may be the hour that comes twice when the clocks go back. */
    private static final int LEAST_REPEATS = 3;

    /** The share of a series' gaps that must be its usual one, for it to count as regular. */
    private static final double REGULAR = 0.6;

    private final Sheet sheet;
    private final List<Row> rows;
    private final long[] times;
    private final List<Integer> chosen = new ArrayList<>();

    /** How many rows have the time and the keys of an earlier one. */
    private long repeats;

    private KeyColumns(Sheet sheet, List<Row> rows, long[] times) {
        this.sheet = sheet;
        this.rows = rows;
        this.times = times;
        this.repeats = times.length - Arrays.stream(times).distinct().count();
    }

    /** Among some columns of text and some of numbers, in the order of the sheet. */
    static List<Integer> find(Sheet sheet, List<Row> rows, long[] times, List<Integer> texts, List<Integer> numbers) {
        KeyColumns keys = new KeyColumns(sheet, rows, times);
        texts.forEach(keys::tryText);
        keys.tryTogether(texts);
        int figures = numbers.size();
        for (int column : numbers) {
            // One column of numbers must be left for the values.
            if (figures > 1 && keys.tryNumber(column)) {
                figures--;
            }
        }
        return keys.chosen.stream().sorted().toList();
    }

    /** An account's number, say, which is a name however much it looks like a figure. */
    static boolean isIdentifier(Sheet sheet, List<Row> rows, int column) {
        return IDENTIFIER.matcher(sheet.header().get(column)).matches()
                && rows.stream()
                        .map(row -> row.cell(column))
                        .allMatch(cell -> cell.matches("\\d*") || !Suffixes.isQuantity(cell));
    }

    /** The name of a row's series. A bill leaves the key blank for what belongs to no service, such as tax. */
    static String name(Sheet sheet, Row row, List<Integer> columns) {
        String label = label(row, columns);
        return label.isEmpty() && !columns.isEmpty() ? "(no " + sheet.header().get(columns.get(0)) + ")" : label;
    }

    private static String label(Row row, List<Integer> columns) {
        return columns.size() == 1
                ? row.cell(columns.get(0))
                : columns.stream().map(row::cell).collect(Collectors.joining("/"));
    }

    private void tryText(int column) {
        Map<String, List<Integer>> before = split(chosen);
        Map<String, List<Integer>> after = split(with(column));
        long resolved = repeats - repeatsIn(after);
        boolean named = USUAL_NAME.matcher(sheet.header().get(column)).matches();
        // An id for each row, as a bill's line items have, would make every row a series.
        boolean isRowId = 2 * after.size() > rows.size() && rows.size() > 2 * (rows.size() - repeats) + LEAST_REPEATS;
        boolean splits = resolved > 0 && (named || resolved >= LEAST_REPEATS || 3 * repeats > rows.size());
        boolean apart = isFiner(before, after) && (named || takeTurns(before, after));
        if ((splits && !isRowId) || apart) {
            chosen.add(column);
            repeats -= resolved;
        }
    }

    /**
     * Series that take turns may be steady only once several columns have told them apart, as a cluster and a node do.
     * So this starts from all the columns, and drops each that makes the series no steadier.
     */
    private void tryTogether(List<Integer> texts) {
        List<Integer> others = texts.stream()
                .filter(column -> !chosen.contains(column))
                .filter(column -> isFiner(split(chosen), split(with(column))))
                .toList();
        List<Integer> all = new ArrayList<>(chosen);
        all.addAll(others);
        for (Integer column : others) {
            List<Integer> without =
                    all.stream().filter(other -> !other.equals(column)).toList();
            if (steadiness(split(without)) >= steadiness(split(all))) {
                all.remove(column);
            }
        }
        adoptIfTheyTakeTurns(all);
        // Series that take even turns are as steady without their last column.
        others.stream()
                .filter(column -> !chosen.contains(column))
                .forEach(column -> adoptIfTheyTakeTurns(with(column)));
    }

    private void adoptIfTheyTakeTurns(List<Integer> columns) {
        if (columns.size() == chosen.size()) {
            return;
        }
        Map<String, List<Integer>> before = split(chosen);
        Map<String, List<Integer>> after = split(columns);
        // Series that stay whole would outvote the few that are split.
        Set<List<Integer>> whole = new HashSet<>(before.values());
        whole.retainAll(new HashSet<>(after.values()));
        before.values().removeAll(whole);
        after.values().removeAll(whole);
        if (isFiner(before, after) && takeTurns(before, after)) {
            chosen.clear();
            chosen.addAll(columns);
            repeats = repeatsIn(split(chosen));
        }
    }

    /** Whether there are more series, and they still have more than a row or so each. */
    private static boolean isFiner(Map<String, List<Integer>> before, Map<String, List<Integer>> after) {
        return after.size() > before.size()
                && 2 * after.size()
                        <= after.values().stream().mapToInt(List::size).sum();
    }

    private double steadiness(Map<String, List<Integer>> series) {
        return intervalOf(series).map(interval -> shareOfGaps(series, interval)).orElse(0.0);
    }

    /**
     * A number is a key, such as an account's, only if it is whole and has about as many values as there are rows to a
     * time.
     */
    private boolean tryNumber(int column) {
        if (10 * repeats <= rows.size()
                || !rows.stream().allMatch(row -> row.cell(column).matches("\\d+"))) {
            return false;
        }
        Map<String, List<Integer>> after = split(with(column));
        long left = repeatsIn(after);
        long rowsToATime = rows.size() / Arrays.stream(times).distinct().count() + 1;
        // A few repeats may be a bill's line items, so the column must then account for every one.
        boolean resolves = 3 * repeats > rows.size() ? 3 * left <= 2 * repeats : left == 0 && repeats >= LEAST_REPEATS;
        if (!resolves || after.size() > 2 * rowsToATime) {
            return false;
        }
        chosen.add(column);
        repeats = left;
        return true;
    }

    /**
     * Whether these are series that report at different moments, each at a steady pace of its own. A column with the
     * name of the weekday or of the shift splits rows in the same way, but its pace is a day or more.
     */
    private boolean takeTurns(Map<String, List<Integer>> before, Map<String, List<Integer>> after) {
        Optional<Interval> together = intervalOf(before);
        Interval own = intervalOf(after).orElse(null);
        if (own == null
                || together.isEmpty()
                || own.meanMillis() <= together.get().meanMillis()) {
            return false;
        }
        return shareOfGaps(after, own) >= REGULAR
                && (own.meanMillis() < Duration.ofDays(1).toMillis() || shareOfGaps(before, together.get()) < REGULAR);
    }

    private double shareOfGaps(Map<String, List<Integer>> series, Interval interval) {
        return series.values().stream()
                .map(this::timesOf)
                .flatMapToDouble(own -> Arrays.stream(Stats.differences(
                        Arrays.stream(own).sorted().asDoubleStream().toArray())))
                .map(gap -> Math.abs(gap / interval.meanMillis() - 1) < 0.1 ? 1 : 0)
                .average()
                .orElse(0);
    }

    private Optional<Interval> intervalOf(Map<String, List<Integer>> series) {
        IntervalInference inference = new IntervalInference();
        series.values().forEach(indexes -> inference.add(timesOf(indexes)));
        return inference.result();
    }

    private long repeatsIn(Map<String, List<Integer>> series) {
        return rows.size()
                - series.values().stream()
                        .mapToLong(indexes ->
                                Arrays.stream(timesOf(indexes)).distinct().count())
                        .sum();
    }

    private long[] timesOf(List<Integer> indexes) {
        return indexes.stream().mapToLong(index -> times[index]).toArray();
    }

    private Map<String, List<Integer>> split(List<Integer> columns) {
        return IntStream.range(0, rows.size())
                .boxed()
                .collect(Collectors.groupingBy(index -> label(rows.get(index), columns)));
    }

    private List<Integer> with(int column) {
        return Stream.concat(chosen.stream(), Stream.of(column)).toList();
    }
}
