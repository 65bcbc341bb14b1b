package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.files.internal.read.Spelling.DecimalMark;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.Quoting;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the numbers in some columns of a sheet, which share one decimal mark. */
final class NumberColumns {
    private static final Logger LOG = LoggerFactory.getLogger(NumberColumns.class);
    private static final int SAMPLE = 200;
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
        columns.forEach(this::warnOfErrors);
    }

    private void warnOfErrors(int column) {
        List<Row> failed =
                rows.stream().filter(row -> Numbers.isError(row.cell(column))).toList();
        if (!failed.isEmpty()) {
            LOG.warn(
                    "{} line {}: '{}' in column '{}' is read as missing; such cells in all: {}",
                    sheet.file(),
                    failed.get(0).line(),
                    failed.get(0).cell(column),
                    Quoting.oneLine(sheet.header().get(column)),
                    failed.size());
        }
    }

    /** One cell such as 1,5 or 0.25 settles the file; one with nothing but the likes of 1,250 is refused. */
    private DecimalMark findDecimalMark(List<Integer> columns) {
        BadInputException doubt = null;
        for (Row row : rows) {
            for (int column : columns) {
                String cell = numberIn(row.cell(column));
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
        Suffixes.Scale scale = scaleOf(name, column, indexes);
        for (int index : indexes) {
            Row row = rows.get(index);
            OptionalDouble value = parse(asNumber.apply(row.cell(column)), scale);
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

    private OptionalDouble parse(String cell, Suffixes.Scale scale) {
        OptionalDouble plain = Numbers.parse(cell, mark);
        Suffixes.Quantity quantity =
                plain.isPresent() ? null : Suffixes.split(cell).orElse(null);
        return quantity == null
                ? plain
                : Numbers.parse(quantity.number(), mark).stream()
                        .map(value -> value * scale.factors().getOrDefault(quantity.unit(), 1.0))
                        .findAny();
    }

    private Suffixes.Scale scaleOf(String name, int column, List<Integer> indexes) {
        Set<String> units =
                unitsOf(indexes.stream().map(index -> rows.get(index).cell(column)));
        Suffixes.Scale scale = Suffixes.scaleOf(units)
                .orElseThrow(() -> new BadInputException(
                        sheet.file() + ": the units of '" + name + "' cannot be put on one scale: "
                                + Sheet.abbreviate(units.stream()
                                        .map(unit -> unit.isEmpty() ? "none" : unit)
                                        .collect(Collectors.joining(", ")))));
        if (!scale.unit().isEmpty()) {
            LOG.info("'{}' is read in {}", Quoting.oneLine(name), scale.unit());
        }
        return scale;
    }

    /** A column that is mostly numbers counts, so that a typing error is reported instead of dropping the column. */
    static boolean isNumeric(List<Row> rows, int column) {
        List<String> sample = rows.stream()
                .map(row -> row.cell(column))
                .filter(cell -> !Numbers.isMissing(cell))
                .limit(SAMPLE)
                .toList();
        // A few cells that each start with a number, like "404 Not Found", are names.
        return 2 * sample.stream().filter(Suffixes::isQuantity).count() > sample.size()
                && (Suffixes.scaleOf(unitsOf(sample.stream())).isPresent()
                        || 2 * sample.stream().distinct().count() > sample.size());
    }

    private static Set<String> unitsOf(Stream<String> cells) {
        return cells.flatMap(cell -> Suffixes.split(cell).stream())
                .filter(quantity -> !quantity.isZero())
                .map(Suffixes.Quantity::unit)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private static String numberIn(String cell) {
        return Suffixes.split(cell).map(Suffixes.Quantity::number).orElse(cell);
    }
}
