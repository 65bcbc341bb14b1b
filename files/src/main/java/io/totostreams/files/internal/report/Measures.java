package io.totostreams.files.internal.report;

import io.totostreams.pipeline.internal.runner.Score;
import io.totostreams.pipeline.internal.runner.Scores;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;

/** The errors that every table of scores shows. {@code docs/commands.md} defines them. */
public final class Measures {
    /** One column. */
    public record Measure(String heading, ToDoubleFunction<Score> of, DoubleFunction<String> format) {
        public String cell(double value) {
            return Double.isFinite(value) ? format.apply(value) : "-";
        }
    }

    private Measures() {}

    public static List<Measure> forScores(Scores scores) {
        List<Measure> measures = new ArrayList<>(List.of(
                new Measure("MAE", Score::mae, Measures::size),
                new Measure("MSE", Score::mse, Measures::size),
                new Measure("MASE", Score::mase, Measures::ratio),
                new Measure("WQL", Score::wql, Measures::size)));
        if (scores.scored().values().stream().anyMatch(Score::isDaily)) {
            measures.add(new Measure("monthly MAPE", Score::monthlyMape, Measures::percent));
        }
        return measures;
    }

    static String size(double value) {
        return format(value >= 1000 && value < 1e12 ? "%.0f" : "%.4g", value);
    }

    static String percent(double share) {
        return Double.isFinite(share) ? format("%.2f%%", 100 * share) : "-";
    }

    public static String ratio(double value) {
        return format("%.3f", value);
    }

    public static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
