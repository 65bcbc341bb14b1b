package io.totostreams.files.internal.report;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.inference.Rounding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;

/** Writes forecasts as CSV, a row for each step of each series. The caller flushes and closes the writer. */
public final class ForecastCsv {
    private static final String HEADER = "origin,timestamp,series,q0.1,q0.2,q0.3,q0.4,q0.5,q0.6,q0.7,q0.8,q0.9\n";

    private final Writer out;

    public ForecastCsv(Writer out) {
        this.out = out;
        write(HEADER);
    }

    public void add(String series, Grid grid, long origin, double[][] quantiles) {
        double[][] rounded = Rounding.toSpread(quantiles);
        String start = grid.start(origin).toString();
        String name = CsvCells.text(series);
        StringBuilder rows = new StringBuilder();
        for (int step = 0; step < rounded[0].length; step++) {
            rows.append(start)
                    .append(',')
                    .append(grid.start(origin + step))
                    .append(',')
                    .append(name);
            for (double[] level : rounded) {
                rows.append(',').append(CsvCells.number(level[step]));
            }
            rows.append('\n');
        }
        write(rows.toString());
    }

    private void write(String text) {
        try {
            out.write(text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
