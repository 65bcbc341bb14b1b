package io.totostreams.files.internal.report;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.inference.Rounding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.time.Instant;
import java.util.function.IntFunction;

/** Writes forecasts as CSV, a row for each step of each series. The caller flushes and closes the writer. */
public final class ForecastCsv {
    private static final String HEADER = "origin,timestamp,series,q0.1,q0.2,q0.3,q0.4,q0.5,q0.6,q0.7,q0.8,q0.9";

    private final Writer out;

    public ForecastCsv(Writer out) {
        this(out, "");
    }

    ForecastCsv(Writer out, String moreColumns) {
        this.out = out;
        write(HEADER + moreColumns + "\n");
    }

    public void add(String series, Grid grid, long origin, double[][] quantiles) {
        add(series, grid.start(origin), step -> grid.start(origin + step), quantiles, step -> "");
    }

    void add(
            String series,
            Instant origin,
            IntFunction<Instant> times,
            double[][] quantiles,
            IntFunction<String> moreCells) {
        double[][] rounded = Rounding.toSpread(quantiles);
        String start = origin.toString();
        String name = CsvCells.text(series);
        StringBuilder rows = new StringBuilder();
        for (int step = 0; step < rounded[0].length; step++) {
            rows.append(start).append(',').append(times.apply(step)).append(',').append(name);
            for (double[] level : rounded) {
                rows.append(',').append(CsvCells.number(level[step]));
            }
            rows.append(moreCells.apply(step)).append('\n');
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
