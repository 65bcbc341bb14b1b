package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.schemas.internal.json.Quoting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The names of a sheet's columns.
 *
 * @param rows those that they were read from; none if they are made up
 */
record Header(List<String> names, List<Row> rows) {
    private static final Logger LOG = LoggerFactory.getLogger(Header.class);

    /** Among the rows above the first row of data. Titles and notes fill fewer cells than a header does. */
    static Header find(List<Row> above, Row firstData) {
        List<Row> wide = above.stream()
                .filter(row -> !row.hasTime()
                        && (row.filled() > 1
                                || (row.cells().length > 1 && row.cell(0).isEmpty())))
                .toList();
        List<Row> wordy =
                wide.stream().filter(row -> namesTime(row) || !isFigures(row)).toList();
        // Names may be numbers, such as status codes, but then no other row has words.
        List<Row> candidates = wordy.isEmpty()
                ? wide.stream().filter(row -> !row.namesATotal()).toList()
                : wordy;
        Row best = candidates.stream()
                .reduce((upper, lower) -> outranks(lower, upper) ? lower : upper)
                .orElse(null);
        if (best == null) {
            return new Header(madeUp(firstData.cells().length), List.of());
        }
        List<String> names = List.of(best.cells());
        List<Row> levels = candidates.stream()
                .filter(row -> row.cells().length == best.cells().length)
                .toList();
        boolean tellsApart =
                names.stream().filter(name -> !name.isEmpty()).distinct().count() == best.filled();
        return tellsApart || levels.size() < 2 ? new Header(names, List.of(best)) : new Header(joined(levels), levels);
    }

    static boolean namesTime(Row row) {
        return Arrays.stream(row.cells()).anyMatch(TimeColumn::isUsualName);
    }

    /** Grafana gives two queries' series one name if their legends agree. The second becomes {@code name (2)}. */
    List<String> distinctNames(Path file) {
        Map<String, Integer> seen = new HashMap<>();
        List<String> distinct = new ArrayList<>();
        for (String name : names) {
            int count = name.isEmpty() ? 1 : seen.merge(name, 1, Integer::sum);
            distinct.add(count == 1 ? name : name + " (" + count + ")");
            if (count == 2) {
                LOG.warn(
                        "{} has several columns named '{}'; the later ones are numbered from (2)",
                        file,
                        Quoting.oneLine(name));
            }
        }
        return distinct;
    }

    boolean isAbove(Row row) {
        return rows.stream().allMatch(heading -> heading.line() < row.line());
    }

    /**
     * From the top level down. A spreadsheet writes a merged cell once, so an empty one above the last level repeats
     * its left neighbour.
     */
    private static List<String> joined(List<Row> levels) {
        String[] current = new String[levels.size()];
        Arrays.fill(current, "");
        List<String> names = new ArrayList<>();
        for (int column = 0; column < levels.get(0).cells().length; column++) {
            for (int level = 0; level < current.length; level++) {
                String cell = levels.get(level).cell(column);
                current[level] = cell.isEmpty() && level < current.length - 1 && column > 1 ? current[level] : cell;
            }
            names.add(Arrays.stream(current)
                    .filter(TimeColumn::isUsualName)
                    .findFirst()
                    .orElse(Arrays.stream(current)
                            .filter(cell -> !cell.isEmpty())
                            .collect(Collectors.joining("/"))));
        }
        return names;
    }

    private static boolean isFigures(Row row) {
        return 2 * Arrays.stream(row.cells()).filter(Suffixes::isQuantity).count() >= row.filled();
    }

    private static boolean outranks(Row lower, Row upper) {
        return lower.filled() > upper.filled()
                || (lower.filled() == upper.filled() && (namesTime(lower) || !(namesTime(upper) || hasUnits(lower))));
    }

    private static boolean hasUnits(Row row) {
        return 2 * Arrays.stream(row.cells()).filter(Suffixes::isUnit).count() >= row.filled();
    }

    private static List<String> madeUp(int columns) {
        return IntStream.range(0, columns)
                .mapToObj(i -> i == 1 && columns == 2 ? "value" : "column" + (i + 1))
                .toList();
    }
}
