package io.totostreams.files.internal.read;

import com.univocity.parsers.common.TextParsingException;
import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import io.totostreams.model.BadInputException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** The cells of a CSV file below its header, without titles, comments and blank rows. */
record Sheet(Path file, char delimiter, List<String> header, List<Row> rows) {
    private static final char[] DELIMITERS = {'\t', ';', ',', '|'};
    private static final int ROWS_TO_SNIFF = 60;
    private static final int MAX_COLUMNS = 20_000;

    /** A row may be shorter than the header. */
    record Row(long line, String[] cells) {
        String cell(int column) {
            return column < cells.length ? cells[column] : "";
        }

        private long filled() {
            return Arrays.stream(cells).filter(cell -> !cell.isEmpty()).count();
        }

        private boolean isData() {
            return Arrays.stream(cells).anyMatch(Times::isTime)
                    && Arrays.stream(cells)
                                    .filter(cell -> Numbers.isNumber(cell) || Times.isTime(cell))
                                    .count()
                            > 1;
        }
    }

    static Sheet parse(Path file, String text) {
        char delimiter = findDelimiter(file, text);
        List<Row> all = split(file, text, delimiter, Integer.MAX_VALUE);
        if (all.isEmpty()) {
            throw new BadInputException(file + " is empty");
        }
        int firstData = IntStream.range(0, all.size())
                .filter(i -> all.get(i).isData())
                .findFirst()
                .orElseThrow(() -> noData(file, all.get(all.size() - 1), delimiter));
        int headerIndex = findHeader(all, firstData);
        List<Row> rows = new ArrayList<>(all.subList(headerIndex + 1, all.size()));
        if (headerIndex < 0) {
            return new Sheet(file, delimiter, madeUpHeader(all.get(firstData).cells().length), rows);
        }
        String[] header = all.get(headerIndex).cells();
        // Files joined end to end repeat their header, and a second header row often gives units.
        rows.removeIf(row -> Arrays.equals(row.cells(), header)
                || (row.line() < all.get(firstData).line()
                        && Arrays.stream(row.cells()).noneMatch(cell -> Times.isTime(cell) || Numbers.isNumber(cell))));
        return new Sheet(file, delimiter, List.of(header), rows);
    }

    /** The column with this name, in any letter case. */
    OptionalInt find(String name) {
        int exact = header.indexOf(name.strip());
        return exact >= 0
                ? OptionalInt.of(exact)
                : IntStream.range(0, header.size())
                        .filter(i -> header.get(i).equalsIgnoreCase(name.strip()))
                        .findFirst();
    }

    int require(String name) {
        return find(name)
                .orElseThrow(() -> new BadInputException(
                        file + " has no column '" + name + "'; it has " + abbreviate(String.join(", ", header))));
    }

    BadInputException problem(Row row, String cause) {
        return new BadInputException(file + " line " + row.line() + ": " + cause);
    }

    static String abbreviate(String text) {
        return text.length() > 200 ? text.substring(0, 200) + "..." : text;
    }

    /** The fullest row above the data that holds no time, or -1. Titles and notes fill fewer cells. */
    private static int findHeader(List<Row> rows, int firstData) {
        int best = -1;
        for (int i = 0; i < firstData; i++) {
            Row row = rows.get(i);
            boolean wide =
                    row.filled() > 1 || (row.cells().length > 1 && row.cell(0).isEmpty());
            if (wide
                    && Arrays.stream(row.cells()).noneMatch(Times::isTime)
                    && (best < 0 || outranks(row, rows.get(best)))) {
                best = i;
            }
        }
        return best;
    }

    private static boolean outranks(Row lower, Row upper) {
        return lower.filled() > upper.filled()
                || (lower.filled() == upper.filled() && (namesTime(lower) || !namesTime(upper)));
    }

    private static boolean namesTime(Row row) {
        return Arrays.stream(row.cells()).anyMatch(TimeColumn::isUsualName);
    }

    private static List<String> madeUpHeader(int columns) {
        return IntStream.range(0, columns)
                .mapToObj(i -> i == 1 && columns == 2 ? "value" : "column" + (i + 1))
                .toList();
    }

    /** The delimiter that makes the most rows look like data. Commas come late, as they may be decimal marks. */
    private static char findDelimiter(Path file, String text) {
        char best = ',';
        long bestCount = 0;
        for (char delimiter : DELIMITERS) {
            long count = split(file, text, delimiter, ROWS_TO_SNIFF).stream()
                    .filter(row ->
                            row.cells().length > 1 && Arrays.stream(row.cells()).anyMatch(Times::isTime))
                    .count();
            if (count > bestCount) {
                best = delimiter;
                bestCount = count;
            }
        }
        return best;
    }

    private static List<Row> split(Path file, String text, char delimiter, int maxRows) {
        CsvParserSettings settings = new CsvParserSettings();
        settings.getFormat().setDelimiter(delimiter);
        settings.getFormat().setLineSeparator("\n");
        settings.setCommentProcessingEnabled(false);
        settings.setMaxCharsPerColumn(-1);
        settings.setMaxColumns(MAX_COLUMNS);
        settings.setReadInputOnSeparateThread(false);
        settings.setInputBufferSize(1 << 16);
        settings.setNullValue("");
        settings.setEmptyValue("");
        CsvParser parser = new CsvParser(settings);
        List<Row> rows = new ArrayList<>();
        try {
            parser.beginParsing(new StringReader(text.endsWith("\n") ? text : text + "\n"));
            for (String[] cells = parser.parseNext();
                    cells != null && rows.size() < maxRows;
                    cells = parser.parseNext()) {
                Row row = new Row(
                        parser.getContext().currentLine(),
                        Arrays.stream(cells).map(Sheet::clean).toArray(String[]::new));
                if (row.filled() > 0 && !isRemark(row)) {
                    rows.add(row);
                }
            }
            parser.stopParsing();
        } catch (TextParsingException e) {
            throw new BadInputException(
                    file + " line " + (e.getLineIndex() + 1) + " has more than " + MAX_COLUMNS + " columns", e);
        }
        return rows;
    }

    /** A comment, or Excel's {@code sep=;} line. A header that starts with # is neither. */
    private static boolean isRemark(Row row) {
        String first = row.cell(0);
        return (first.startsWith("#") && !Numbers.isMissing(first) && !namesTime(row))
                || first.toLowerCase(Locale.ROOT).startsWith("sep=");
    }

    /** Spreadsheets pad with no-break spaces, and web pages leave zero-width ones. */
    private static String clean(String cell) {
        return cell.replace('\u00A0', ' ')
                .replace('\u202F', ' ')
                .replace("\u200B", "")
                .strip();
    }

    private static BadInputException noData(Path file, Row last, char delimiter) {
        boolean dayNumbers = last.cell(0).matches("[34]\\d{4}([.,]\\d+)?");
        return new BadInputException(file + " has no row with both a time, such as 2026-03-01T12:00:00Z or epoch"
                + " seconds, and a number; its last row is '"
                + abbreviate(String.join(String.valueOf(delimiter), last.cells())) + "'"
                + (dayNumbers ? ". If that is a spreadsheet's day number, format the column as dates" : ""));
    }
}
