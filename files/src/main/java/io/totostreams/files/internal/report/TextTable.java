package io.totostreams.files.internal.report;

import java.io.PrintWriter;
import java.util.List;

/** Prints rows in columns: the first to the left, and the figures after it to the right. */
public final class TextTable {
    private TextTable() {}

    public static void print(PrintWriter out, List<List<String>> rows) {
        print(out, rows, 1);
    }

    /** For a table of words, all of whose columns are to the left. */
    public static void printWords(PrintWriter out, List<List<String>> rows) {
        print(out, rows, Integer.MAX_VALUE);
    }

    private static void print(PrintWriter out, List<List<String>> rows, int leftColumns) {
        int[] widths = new int[rows.get(0).size()];
        for (List<String> row : rows) {
            for (int column = 0; column < widths.length; column++) {
                widths[column] = Math.max(widths[column], row.get(column).length());
            }
        }
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < widths.length; column++) {
                String padding = " ".repeat(widths[column] - row.get(column).length());
                line.append(column == 0 ? "" : "  ")
                        .append(column < leftColumns ? row.get(column) + padding : padding + row.get(column));
            }
            out.println(line.toString().stripTrailing());
        }
    }
}
