package io.totostreams.cli.internal.report;

import io.totostreams.forecaster.internal.backtest.Score;
import io.totostreams.forecaster.internal.grid.SteppedSeries;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Tallies forecasts, and prints their errors beside seasonal naive. */
public final class Scoreboard {
    private final Map<String, Score> scores = new LinkedHashMap<>();

    public void add(String series, SteppedSeries actuals, int season, long origin, double[][] quantiles) {
        scores.computeIfAbsent(series, name -> new Score(actuals, season)).add(origin, quantiles);
    }

    public void print(PrintWriter out, long forecasts, long fromCache) {
        out.println(format("forecasts made: %,d", forecasts));
        out.println(format("served from the cache: %.1f%%", 100.0 * fromCache / Math.max(1, forecasts)));
        scores.values().removeIf(score -> score.steps() == 0);
        if (scores.isEmpty()) {
            out.println("no forecast step has an actual value to be scored against");
            return;
        }
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("series", "MAE", "seasonal naive MAE", "MAE / naive", "WQL / naive", "coverage"));
        scores.forEach((series, score) -> rows.add(row(
                series.replaceAll("\\p{Cntrl}", " "), error(score.mae()), error(score.naiveMae()), List.of(score))));
        if (scores.size() > 1) {
            rows.add(row("all", "", "", List.copyOf(scores.values())));
        }
        out.println();
        TextTable.print(out, rows);
        out.println();
        out.println("Below 1 beats seasonal naive. Coverage is the share of values from q0.1 to q0.9; 0.8 is right.");
    }

    private static List<String> row(String name, String mae, String naiveMae, List<Score> scores) {
        double coverage = scores.stream().mapToDouble(Score::coverage).average().orElseThrow();
        return List.of(
                name,
                mae,
                naiveMae,
                ratio(scores, Score::mae),
                ratio(scores, Score::quantileLoss),
                format("%.3f", coverage));
    }

    /** The geometric mean, over the series that seasonal naive does not predict exactly. */
    private static String ratio(List<Score> scores, ToDoubleFunction<Score> error) {
        double meanLog = scores.stream()
                .filter(score -> score.naiveMae() > 0)
                .mapToDouble(score -> Math.log(error.applyAsDouble(score) / score.naiveMae()))
                .average()
                .orElse(Double.NaN);
        return Double.isNaN(meanLog) ? "-" : format("%.3f", Math.exp(meanLog));
    }

    private static String error(double value) {
        return format(value >= 1000 && value < 1e12 ? "%.0f" : "%.4g", value);
    }

    private static String format(String pattern, Object value) {
        return String.format(Locale.ROOT, pattern, value);
    }
}
