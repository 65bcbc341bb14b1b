package io.totostreams.files.internal.report;

import io.totostreams.pipeline.internal.runner.Trial;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** Prints how several models did on the same origins, and which to use. */
public final class TrialTable {
    private TrialTable() {}

    public static void print(PrintWriter out, List<Trial> trials) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("model", "WQL/naive", "MAE/naive", "coverage", "ms a forecast", "cache KiB a series"));
        trials.forEach(trial -> rows.add(List.of(
                Quoting.oneLine(trial.model()),
                ratio(trial.lossOverNaive()),
                ratio(trial.scores().mean(score -> score.mae() / score.naiveMae())),
                ratio(trial.scores().coverage()),
                Measures.format("%,.1f", trial.millisPerForecast()),
                Measures.format("%,d", trial.cacheBytesPerSeries() >> 10))));
        TextTable.print(out, rows);
        out.println();
        out.println(
                "WQL is the error of the whole range, and MAE that of the median. Below 1 beats repeating the last season.");
        out.println("Coverage is the share of values from q0.1 to q0.9; 0.8 is right.");
        out.println();
        out.println(Trial.recommend(trials));
    }

    private static String ratio(double value) {
        return Double.isFinite(value) ? Measures.ratio(value) : "-";
    }
}
