package io.totostreams.files.internal.report;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.math.BigDecimal;

/** Values as the cells of a CSV file that a spreadsheet may open. */
final class CsvCells {
    private CsvCells() {}

    /** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
    static String text(String text) {
        String safe = !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0 ? "'" + text : text;
        boolean quoted = safe.chars().anyMatch(c -> ",;\t\"\r\n".indexOf(c) >= 0);
        return quoted ? '"' + safe.replace("\"", "\"\"") + '"' : safe;
    }

    static String number(double value) {
        String shortest = NumberOutput.toString(value, true);
        boolean readable = Math.abs(value) >= 1e-6 && Math.abs(value) < 1e18;
        return readable && shortest.indexOf('E') >= 0
                ? new BigDecimal(shortest).stripTrailingZeros().toPlainString()
                : shortest;
    }
}
