package io.totostreams.files.internal.report;

import io.totostreams.files.internal.report.Measures.Measure;
import io.totostreams.pipeline.internal.runner.Score;
import io.totostreams.pipeline.internal.runner.Scores;
import io.totostreams.pipeline.internal.runner.TotalsBacktest;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Prints each series' errors beside seasonal naive. */
public final class Scoreboard {
    private Scoreboard() {}

    public static void print(PrintWriter out, Scores scores, long forecasts, long fromCache) {
        out.println(Measures.format("forecasts made: %,d", forecasts));
        out.println(Measures.format("served from the cache: %.1f%%", 100.0 * fromCache / Math.max(1, forecasts)));
        Map<String, Score> scored = scores.scored();
        if (scored.isEmpty()) {
            out.println("no forecast step has an actual value to be scored against");
            return;
        }
        List<Measure> measures = Measures.forScores(scores);
        measures.add(new Measure("naive MAE", Score::naiveMae, Measures::size));
        measures.add(new Measure("MAE/naive", score -> score.mae() / score.naiveMae(), Measures::ratio));
        measures.add(new Measure("WQL/naive", score -> score.quantileLoss() / score.naiveMae(), Measures::ratio));
        measures.removeIf(
                measure -> scored.values().stream().mapToDouble(measure.of()).allMatch(Double::isNaN));
        List<List<String>> rows = new ArrayList<>();
        rows.add(row("series", measures.stream().map(Measure::heading), "coverage"));
        scored.forEach((series, score) -> rows.add(row(
                Quoting.oneLine(series),
                measures.stream().map(measure -> measure.cell(measure.of().applyAsDouble(score))),
                Measures.ratio(score.coverage()))));
        if (scored.size() > 1) {

            rows.add(row(
                    "all",
                    measures.stream().map(measure -> measure.cell(scores.mean(measure.of()))),
                    Measures.ratio(scores.coverage())));
        }
        out.println();
        TextTable.print(out, rows);
        out.println();
        out.println("Below 1 beats seasonal naive. Coverage is the share of values from q0.1 to q0.9; 0.8 is right.");
    }

    public static List<String> row(String first, Stream<String> middle, String last) {
        return Stream.of(Stream.of(first), middle, Stream.of(last))
                .flatMap(cells -> cells)
                .toList();
    }

    public static void print(PrintWriter out, TotalsBacktest backtest) {
        if (backtest.unscored() > 0) {
            out.println(Measures.format(
                    "totals not scored, as the file lacks steps of their period: %,d%n", backtest.unscored()));
        }
        if (backtest.scores().isEmpty()) {
            out.println("no total has an actual one to be scored against; try an earlier --from");
            return;
        }
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("series", "totals", "error", "run rate's error", "coverage"));
        backtest.scores()
                .forEach((series, score) -> rows.add(List.of(
                        Quoting.oneLine(series),
                        Long.toString(score.totals()),
                        Measures.percent(score.error()),
                        Measures.percent(score.runRateError()),
                        Measures.ratio(score.coverage()))));
        TextTable.print(out, rows);
        out.println();
        out.println(
                "Errors are shares of the actual totals. The run rate is the mean step so far, times the steps of the period.");
        out.println("Coverage is the share of totals from q0.1 to q0.9; 0.8 is right.");
    }
}
