package io.totostreams.files.internal.report;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.units.Quantities;
import io.totostreams.files.internal.plot.Plot;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.forecast.PeriodTotal;
import io.totostreams.pipeline.internal.forecast.Totals;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Prints what {@code forecast} has made of one group: steps or totals, and the same under a what-if. */
public final class ForecastPrinter {
    private static final Logger LOG = LoggerFactory.getLogger(ForecastPrinter.class);
    private static final String WHAT_IF = " (what-if)";
    private static final Quantities AMOUNTS = new Quantities("");

    private final PrintWriter out;
    private final Optional<Plot> plot;

    // Each is made with its first row, so that a failure leaves no header behind.
    private @Nullable ForecastCsv steps;
    private @Nullable TotalsCsv totals;

    public ForecastPrinter(PrintWriter out, Optional<Plot> plot) {
        this.out = out;
        this.plot = plot;
    }

    /** {@code group} is on the grid of the forecasts. */
    public void steps(FileGroup group, GroupForecast plain, @Nullable GroupForecast whatIf) {
        steps = steps == null ? new ForecastCsv(out) : steps;
        ForecastRequest request = plain.request();
        for (int row = 0; row < request.series().size(); row++) {
            String series = request.series().get(row);
            double[][] quantiles = plain.quantiles()[row];
            if (!plain.mix(row).weights().isEmpty()) {
                LOG.info(
                        "weights of {}: {}",
                        series,
                        MeanWeights.text(plain.mix(row).weights()));
            }
            steps.add(series, group.grid(), request.origin(), quantiles);
            plot.ifPresent(drawn -> drawn.add("", group, series, request.origin(), quantiles));
            if (whatIf != null) {
                double[][] other = whatIf.quantiles()[row];
                steps.add(series + WHAT_IF, group.grid(), request.origin(), other);
                plot.ifPresent(drawn -> drawn.add("what-if: ", group, series, request.origin(), other));
                logDifference(series, "the horizon", sumOfMedians(quantiles), sumOfMedians(other));
            }
        }
    }

    public void totals(Instant origin, TotalsRule rule, Totals plain, @Nullable Totals whatIf) {
        totals = totals == null ? new TotalsCsv(out) : totals;
        Grid periods = plain.periods();
        for (Map.Entry<String, List<PeriodTotal>> entry : plain.bySeries().entrySet()) {
            String series = entry.getKey();
            List<PeriodTotal> own = entry.getValue();
            totals.add(series, origin, periods, own);
            own.forEach(total -> note(series, rule, periods, total));
            if (whatIf != null) {
                List<PeriodTotal> other =
                        Objects.requireNonNull(whatIf.bySeries().get(series));
                totals.add(series + WHAT_IF, origin, periods, other);
                for (int i = 0; i < own.size(); i++) {
                    logDifference(
                            series,
                            describe(rule, periods, own.get(i)),
                            own.get(i).median(),
                            other.get(i).median());
                }
            }
        }
    }

    private static void note(String series, TotalsRule rule, Grid periods, PeriodTotal total) {
        String period = describe(rule, periods, total);
        if (total.missingSteps() > 0) {
            LOG.warn("'{}' has missing steps in {}: {}", Quoting.oneLine(series), period, total.missingSteps());
        }
        Double budget = rule.budget();
        Long overrun = total.overrunMillis();
        if (budget != null) {
            LOG.info(
                    "'{}' is {}% likely to pass {} in {}{}",
                    Quoting.oneLine(series),
                    percentAbove(budget, total),
                    AMOUNTS.amount(budget),
                    period,
                    overrun == null
                            ? ""
                            : ", around "
                                    + Instant.ofEpochMilli(overrun)
                                            .atZone(periods.zone())
                                            .toLocalDateTime()
                                            .toString()
                                            .replace("T00:00", ""));
        }
    }

    private static void logDifference(String series, String span, double plain, double whatIf) {
        LOG.info(
                "what-if: the total of '{}' over {} goes from {} to {}, a difference of {}{}{}",
                Quoting.oneLine(series),
                span,
                AMOUNTS.amount(plain),
                AMOUNTS.amount(whatIf),
                whatIf >= plain ? "+" : "",
                AMOUNTS.amount(whatIf - plain),
                plain > 0 ? Measures.format(" (%+.1f%%)", 100 * (whatIf / plain - 1)) : "");
    }

    private static String describe(TotalsRule rule, Grid periods, PeriodTotal total) {
        return "the " + rule.period().label() + " from " + periods.date(total.period());
    }

    private static double sumOfMedians(double[][] quantiles) {
        return Arrays.stream(quantiles[quantiles.length / 2]).sum();
    }

    /** A forecast is never certain, unless the budget is spent already. */
    private static long percentAbove(double budget, PeriodTotal total) {
        return Math.min(total.soFar() > budget ? 100 : 99, Math.round(100 * total.chanceAbove(budget)));
    }
}
