package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.files.internal.read.Spelling.DecimalMark;
import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.model.BadInputException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;

/** Reads the numbers in some columns of a sheet, which share one decimal mark. */
final class NumberColumns {
    private static final Map<String, String> FLAGS = Map.of("true", "1", "false", "0", "yes", "1", "no", "0");

    private final Sheet sheet;
    private final List<Row> rows;
    private final long[] times;
    private final DecimalMark mark;

    NumberColumns(Sheet sheet, List<Row> rows, long[] times, Spelling spelling, List<Integer> columns) {
        this.sheet = sheet;
        this.rows = rows;
        this.times = times;
        this.mark = spelling.decimal() == null ? findDecimalMark(columns) : spelling.decimal();
    }

    /** One cell such as 1,5 or 0.25 settles the file; one with nothing but the likes of 1,250 is refused. */
    private DecimalMark findDecimalMark(List<Integer> columns) {
        BadInputException doubt = null;
        for (Row row : rows) {
            for (int column : columns) {
                String cell = row.cell(column);
                boolean comma = cell.indexOf(',') >= 0;
                if ((comma || cell.indexOf('.') >= 0) && Numbers.isNumber(cell)) {
                    if (Numbers.parse(cell, DecimalMark.COMMA).isEmpty()) {
                        return DecimalMark.POINT;
                    }
                    if (Numbers.parse(cell, DecimalMark.POINT).isEmpty()) {
                        return DecimalMark.COMMA;
                    }
                    if (doubt == null && (comma || sheet.delimiter() == ';')) {
                        doubt = sheet.problem(
                                row,
                                "'" + cell + "' may have a decimal mark or a thousands separator;"
                                        + " give --decimal point or --decimal comma");
                    }
                }
            }
        }
        if (doubt != null) {
            throw doubt;
        }
        return DecimalMark.POINT;
    }

    RawSeries series(String name, int column, List<Integer> indexes) {
        return read(name, column, indexes, UnaryOperator.identity());
    }

    /** Flags are often written as words. */
    RawSeries covariate(String name, int column, List<Integer> indexes) {
        return read(name, column, indexes, cell -> FLAGS.getOrDefault(cell.toLowerCase(Locale.ROOT), cell));
    }

    private RawSeries read(String name, int column, List<Integer> indexes, UnaryOperator<String> asNumber) {
        long[] at = new long[indexes.size()];
        double[] values = new double[indexes.size()];
        int count = 0;
        for (int index : indexes) {
            Row row = rows.get(index);
            OptionalDouble value = Numbers.parse(asNumber.apply(row.cell(column)), mark);
            if (value.isEmpty() || Math.abs(value.getAsDouble()) > RawSeries.MAX_MAGNITUDE) {
                throw sheet.problem(
                        row,
                        "'" + Sheet.abbreviate(row.cell(column)) + "' in column '"
                                + sheet.header().get(column) + "' is "
                                + (value.isEmpty() ? "not a number" : "larger than " + RawSeries.MAX_MAGNITUDE));
            }
            if (!Double.isNaN(value.getAsDouble())) {
                at[count] = times[index];
                values[count++] = value.getAsDouble();
            }
        }
        return new RawSeries(name, Arrays.copyOf(at, count), Arrays.copyOf(values, count));
    }
}
