package io.totostreams.files.internal.report;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.pipeline.internal.forecast.PeriodTotal;
import java.io.Writer;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.util.List;

/** Writes totals as forecast CSV whose steps are periods, with two more columns for what has already happened. */
public final class TotalsCsv {
    private final ForecastCsv csv;

    public TotalsCsv(Writer out) {
        this.csv = new ForecastCsv(out, ",soFar,missingSteps");
    }

    public void add(String series, Instant origin, Grid periods, List<PeriodTotal> totals) {
        csv.add(
                series,
                origin,
                row -> periods.start(totals.get(row).period()),
                PeriodTotal.quantiles(totals),
                row -> "," + CsvCells.number(withoutNoise(totals.get(row).soFar())) + ","
                        + totals.get(row).missingSteps());
    }

    /** A sum of cents should not end in 00000001. */
    private static double withoutNoise(double sum) {
        return BigDecimal.valueOf(sum).round(new MathContext(13)).doubleValue();
    }
}
