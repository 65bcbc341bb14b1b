package io.totostreams.files.internal.read;

import io.totostreams.files.internal.read.Sheet.Row;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a spreadsheet's dates that were saved as plain numbers: days since the end of 1899, with the time of day as a
 * fraction.
 */
final class SerialDates {
    private static final Logger LOG = LoggerFactory.getLogger(SerialDates.class);

    /** From 1954 to 2091. */
    private static final Pattern SERIAL = Pattern.compile("[2-6]\\d{4}([.,]\\d{1,20})?");

    private static final LocalDateTime ZERO = LocalDateTime.of(1899, 12, 30, 0, 0);
    private static final int ROWS_TO_SNIFF = 200;

    private SerialDates() {}

    static boolean isSerial(String cell) {
        return SERIAL.matcher(cell).matches();
    }

    /** The same rows with such a column's dates in ISO-8601, if they have one. */
    static List<Row> spelledOut(Path file, List<Row> rows) {
        int column = columnOf(rows.subList(0, Math.min(ROWS_TO_SNIFF, rows.size())));
        if (column < 0) {
            return rows;
        }
        LOG.info("{}: column {} is read as a spreadsheet's day numbers", file, column + 1);
        return rows.stream()
                .map(row -> isSerial(row.cell(column)) ? withDate(row, column) : row)
                .toList();
    }

    /** One that is named as a time, or else the first if no row has any other time. -1 if there is none. */
    private static int columnOf(List<Row> sample) {
        int named = sample.stream()
                .flatMapToInt(row -> IntStream.range(0, row.cells().length)
                        .filter(column -> TimeColumn.isUsualName(row.cell(column))))
                .findFirst()
                .orElse(-1);
        int column = Math.max(0, named);
        List<Row> dated =
                sample.stream().filter(row -> isSerial(row.cell(column))).toList();
        boolean hasOtherTimes = dated.stream()
                .flatMap(row -> Arrays.stream(row.cells()))
                .anyMatch(cell -> Times.isTime(cell) && (named < 0 || !Numbers.isNumber(cell)));
        return 2 * dated.size() >= sample.size() && !hasOtherTimes ? column : -1;
    }

    /**
     * A spreadsheet shows few decimals of a day, so a time is rounded to the coarsest that they allow: a minute, or a
     * second.
     */
    private static Row withDate(Row row, int column) {
        BigDecimal days = new BigDecimal(row.cell(column).replace(',', '.'));
        double seconds = days.doubleValue() * 86_400;
        double minutes = Math.rint(seconds / 60);
        boolean onTheMinute = Math.abs(seconds - 60 * minutes) <= 86_400 * Math.pow(10, -days.scale());
        String[] cells = row.cells().clone();
        cells[column] = ZERO.plusSeconds(Math.round(onTheMinute ? 60 * minutes : seconds))
                .toString();
        return new Row(row.line(), cells);
    }
}
