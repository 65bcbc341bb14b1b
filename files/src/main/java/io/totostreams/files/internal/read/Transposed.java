package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.schemas.internal.json.Quoting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a table that has its times across the top and a row for each series, as cost reports and pivot tables do. */
final class Transposed {
    private static final Logger LOG = LoggerFactory.getLogger(Transposed.class);
    private static final int LEAST_TIMES = 3;

    private Transposed() {}

    /** The same table with a row for each time. Any other is returned as it is. */
    static List<Row> upright(Path file, List<Row> rows) {
        int top = IntStream.range(0, rows.size())
                .filter(i -> rows.get(i).hasTime())
                .findFirst()
                .orElse(-1);
        if (top < 0 || top == rows.size() - 1) {
            return rows;
        }
        Row times = rows.get(top);
        List<Row> series = rows.subList(top + 1, rows.size());
        int[] columns = IntStream.range(0, times.cells().length)
                .filter(column -> isWrittenTime(times.cell(column)))
                .toArray();
        if (columns.length < LEAST_TIMES || series.stream().anyMatch(row -> isWrittenTime(row.cell(columns[0])))) {
            return rows;
        }
        int[] labels = IntStream.range(0, columns[0])
                .filter(column -> !TotalSeries.NAME.matcher(times.cell(column)).find())
                .toArray();
        LOG.info(
                "{} has its times across line {}, so each row below is a series; columns that are neither a time nor a name, and are left out: [{}]",
                file,
                times.line(),
                Quoting.oneLine(Sheet.abbreviate(IntStream.range(0, times.cells().length)
                        .filter(column ->
                                Arrays.binarySearch(columns, column) < 0 && Arrays.binarySearch(labels, column) < 0)
                        .mapToObj(times::cell)
                        .filter(cell -> !cell.isEmpty())
                        .collect(Collectors.joining(", ")))));
        List<Row> turned = new ArrayList<>();
        turned.add(row(
                times.line(),
                "time",
                PivotLabels.filledDown(file, series).stream()
                        .map(row -> IntStream.of(labels)
                                .mapToObj(row::cell)
                                .filter(cell -> !cell.isEmpty())
                                .collect(Collectors.joining("/")))));
        IntStream.of(columns)
                .forEach(column -> turned.add(row(
                        times.line() + 1, times.cell(column), series.stream().map(row -> row.cell(column)))));
        return turned;
    }

    /** Large counts look like epoch times. */
    private static boolean isWrittenTime(String cell) {
        return Times.isTime(cell) && !Numbers.isNumber(cell);
    }

    private static Row row(long line, String first, Stream<String> rest) {
        return new Row(line, Stream.concat(Stream.of(first), rest).toArray(String[]::new));
    }
}
